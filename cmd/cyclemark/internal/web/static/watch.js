// @ts-check
// The page plays without this file. It steps in when playing fails: for a link that
// was revoked meanwhile, and for a browser that takes HLS on and then gives up.
"use strict";

/** @param {HTMLMediaElement} player */
async function recover(player) {
	const status = await fetch(location.href, { method: "HEAD" }).then((reply) => reply.status, () => 0);
	if (status === 410) return location.reload();
	if (status === 200 && player.currentSrc.endsWith(".m3u8")) {
		const at = player.currentTime;
		player.src = /** @type {HTMLSourceElement} */ (player.lastElementChild).src;
		player.currentTime = at;
		if (at > 0) player.play().catch(() => {}); // the viewer can still press play
		return;
	}
	/** @type {HTMLElement} */ (document.querySelector("[role=alert]")).hidden = false;
}

for (const player of /** @type {NodeListOf<HTMLMediaElement>} */ (document.querySelectorAll("video, audio"))) {
	player.addEventListener("error", () => recover(player));
	player.lastElementChild?.addEventListener("error", () => recover(player));
	if (player.error) recover(player); // before this file came
}
