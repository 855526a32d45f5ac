// The page of one title.

import { announce, setUpControls } from "./controls.js";
import { find, play, say, unsay } from "./dom.js";
import { Playback, sourceOf } from "./playback.js";
import { lastPosition, rememberPosition } from "./resume.js";
import { setUpSettings } from "./settings.js";

const resumed = "Going on where you left off.", finished = "That was the end.";

const stage = find("#stage", HTMLElement), media = find("video, audio", HTMLMediaElement);
const source = sourceOf(stage), playback = new Playback(media), start = lastPosition(source.link);
const early = !media.paused;
playback.load(source, start);
if (early) play(media);
rememberPosition(media, source.link);
setUpSettings(playback);
setUpControls(stage, media);
announce(stage);

const playFromStart = () => {
	media.currentTime = 0;
	play(media);
};
if (start > 0) {
	say(resumed, { label: "Start over", run: playFromStart });
	media.addEventListener("playing", () => setTimeout(() => unsay(resumed), 5000), { once: true });
}
media.addEventListener("ended", () => {
	const next = document.querySelector("a[rel=next]");
	say(finished, next instanceof HTMLElement ? { label: "Next title", run: () => next.click() } : { label: "Play again", run: playFromStart });
});
media.addEventListener("seeking", () => unsay(finished));

if (media instanceof HTMLVideoElement) {
	const button = find("#start", HTMLButtonElement);
	const hideButton = () => { button.hidden = true; };
	button.addEventListener("click", () => {
		play(media);
		find("media-play-button", HTMLElement).focus();
	});
	media.addEventListener("play", hideButton);
	playback.addEventListener("unplayable", hideButton);
	if (!media.paused) hideButton();

	// The box takes the picture's shape once, since the qualities differ in it by a rounding.
	const takeShape = () => {
		const { style } = document.body, { width, height } = playback.hls?.levels.at(-1) ?? { width: media.videoWidth, height: media.videoHeight };
		if (width && height && !style.getPropertyValue("--shape")) style.setProperty("--shape", `${width} / ${height}`);
	};
	media.addEventListener("loadedmetadata", takeShape);
	playback.addEventListener("tracks", takeShape);

	// media-chrome gives this button a state, aria-checked, that only a switch may have.
	void customElements.whenDefined("media-captions-button").then(() => find("media-captions-button", HTMLElement).setAttribute("role", "switch"));

	// Thumbnails wait until they are wanted, so as not to hold up the start.
	const { thumbnails } = stage.dataset;
	find("media-time-range", HTMLElement).addEventListener("pointerenter", () => {
		if (!thumbnails || media.querySelector("track[label=thumbnails]")) return;
		const track = Object.assign(document.createElement("track"), { kind: "metadata", label: "thumbnails", src: thumbnails });
		media.append(track);
		track.track.mode = "hidden";
	});
}
