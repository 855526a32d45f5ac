// The page of an album, which plays its tracks one after another.

import { announce, setUpControls } from "./controls.js";
import { find, play, say } from "./dom.js";
import { Playback, sourceOf } from "./playback.js";

const stage = find("#stage", HTMLElement), media = find("audio", HTMLAudioElement), playback = new Playback(media);
const tracks = [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".tracks [data-source]"))];
let current = 0;

/** @param {number} n */
function choose(n) {
	const track = tracks[n], cover = document.querySelector("#cover");
	tracks[current].removeAttribute("aria-current");
	track.setAttribute("aria-current", "true");
	current = n;
	if (track.dataset.poster) cover?.setAttribute("src", track.dataset.poster);
	say("");
	playback.load(sourceOf(track), 0);
	announce(track, stage.dataset.album);
}

/** @param {number} n */
function playTrack(n) {
	if (n < 0 || n >= tracks.length) return;
	choose(n);
	play(media);
}

tracks.forEach((track, n) => track.addEventListener("click", (event) => {
	if (event.ctrlKey || event.metaKey || event.shiftKey) return; // opens the track's own page
	event.preventDefault();
	playTrack(n);
}));
media.addEventListener("ended", () => {
	if (current + 1 < tracks.length) playTrack(current + 1);
	else choose(0);
});
if ("mediaSession" in navigator) {
	navigator.mediaSession.setActionHandler("previoustrack", () => playTrack(Math.max(current - 1, 0)));
	navigator.mediaSession.setActionHandler("nexttrack", () => playTrack(current + 1));
}
setUpControls(stage, media);
choose(0);
