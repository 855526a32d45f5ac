// What media-chrome leaves to the page: keys that work wherever the focus is, controls
// that fade in full screen, and the system's own display of what is playing.

import { find } from "./dom.js";

const idleMilliseconds = 3000;
const keys = [" ", "k", "m", "f", "c", "j", "l", "<", ">", "ArrowLeft", "ArrowRight"];
const volumeKeys = ["ArrowUp", "ArrowDown"]; // outside the player they scroll the page

/**
 * @param {HTMLElement} stage
 * @param {HTMLMediaElement} media
 */
export function setUpControls(stage, media) {
	const controller = /** @type {HTMLElement & {keyboardShortcutHandler?: (event: KeyboardEvent) => void}} */ (find("#controller", HTMLElement));
	// As an attribute this is read too early, and only the picture would fill the screen.
	void customElements.whenDefined("media-controller").then(() => Object.assign(controller, { fullscreenElement: stage }));

	addEventListener("keydown", (event) => {
		const { target, key } = event;
		if (!(target instanceof Element) || event.ctrlKey || event.metaKey || event.altKey) return;
		if (target.closest("select") || key === " " && target.closest("button, [role=button], [role=switch]")) return;
		if (key.startsWith("Arrow") && target.closest("media-time-range, media-volume-range")) return;
		if (keys.includes(key) || volumeKeys.includes(key) && stage.contains(target)) {
			event.preventDefault();
			controller.keyboardShortcutHandler?.(event);
		}
	});

	let timer = 0;
	const wake = () => {
		stage.classList.remove("idle");
		clearTimeout(timer);
		timer = setTimeout(() => {
			stage.classList.toggle("idle", !media.paused && !stage.querySelector("[aria-expanded=true]"));
		}, idleMilliseconds);
	};
	for (const event of ["pointermove", "pointerdown", "keydown", "play", "pause", "fullscreenchange"]) addEventListener(event, wake, true);
}

/**
 * Tells the system what is playing, for its lock screen and its media keys.
 * @param {HTMLElement} element one whose data attributes describe a title
 * @param {string} [album]
 */
export function announce({ dataset: { title, artist, poster } }, album) {
	if ("mediaSession" in navigator) {
		navigator.mediaSession.metadata = new MediaMetadata({ title, artist, album, artwork: poster ? [{ src: poster }] : [] });
	}
}
