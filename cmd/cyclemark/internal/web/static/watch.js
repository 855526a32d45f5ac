// @ts-check
// The page plays without this file. It steps in when playing fails: it says that a
// link was revoked, and goes on with the MP4 file where HLS has given up.
"use strict";

// After one failed segment, Chromium's HLS stands still for good and reports no error.
// A slow line looks the same, and would lose its buffer to a shorter wait.
const checkSeconds = 3, giveUpSeconds = 9;

/**
 * @param {HTMLMediaElement} player
 * @param {boolean} failed is false while it may yet go on by itself
 */
async function recover(player, failed) {
	const status = await fetch(location.href, { method: "HEAD" }).then((reply) => reply.status, () => 0);
	if (status === 410) {
		location.reload();
	} else if (failed && status === 200 && player.currentSrc.endsWith(".m3u8")) {
		const at = player.currentTime, paused = player.paused;
		player.src = /** @type {HTMLSourceElement} */ (player.lastElementChild).src;
		player.currentTime = at;
		if (!paused) player.play().catch(() => {}); // the viewer can still press play
	} else if (player.error || player.networkState === player.NETWORK_NO_SOURCE) {
		/** @type {HTMLElement} */ (document.querySelector("[role=alert]")).hidden = false;
	}
}

for (const player of /** @type {NodeListOf<HTMLMediaElement>} */ (document.querySelectorAll("video, audio"))) {
	player.addEventListener("error", () => recover(player, true));
	player.lastElementChild?.addEventListener("error", () => recover(player, true));
	if (player.error) recover(player, true); // before this file came

	let time = player.currentTime, stillSeconds = 0;
	setInterval(() => {
		stillSeconds = player.paused || player.currentTime !== time ? 0 : stillSeconds + checkSeconds;
		time = player.currentTime;
		if (stillSeconds > 0) recover(player, stillSeconds >= giveUpSeconds);
	}, 1000 * checkSeconds);
}
