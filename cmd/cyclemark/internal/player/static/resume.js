// Remembers, in the browser alone, where a viewer left off.

const marginSeconds = 10; // so near to either end, a title starts from its beginning

/**
 * Only the link's end is stored, which is no use to whoever reads the browser's storage.
 * @param {string} link
 */
function keyOf(link) {
	return `cyclemark:${link.slice(-8)}`;
}

/**
 * @param {string} link
 * @returns {number} seconds
 */
export function lastPosition(link) {
	try {
		return Number(localStorage.getItem(keyOf(link))) || 0;
	} catch {
		return 0; // a browser may refuse storage, above all in a frame
	}
}

/**
 * @param {HTMLMediaElement} media
 * @param {string} link
 */
export function rememberPosition(media, link) {
	let saved = -1;
	media.addEventListener("timeupdate", () => {
		const at = Math.floor(media.currentTime);
		if (at === saved || media.readyState < HTMLMediaElement.HAVE_CURRENT_DATA) return;
		saved = at;
		try {
			if (at >= marginSeconds && at < media.duration - marginSeconds) localStorage.setItem(keyOf(link), String(at));
			else localStorage.removeItem(keyOf(link));
		} catch { /* as above */ }
	});
}
