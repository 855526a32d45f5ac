// The menus of quality, language, subtitles and speed. They are the browser's own
// <select>, which phones and screen readers know best.

import { find } from "./dom.js";

const speeds = [0.5, 0.75, 1, 1.25, 1.5, 2];

/** @typedef {[value: number, label: string]} Option */
/** @typedef {EventTarget & Iterable<{label: string, language: string, enabled: boolean}>} NativeAudioTracks */

/** @param {import("./playback.js").Playback} playback */
export function setUpSettings(playback) {
	const { media } = playback;
	// Only Safari has these, and there they are needed where hls.js cannot run.
	const native = /** @type {HTMLMediaElement & {audioTracks?: NativeAudioTracks}} */ (media).audioTracks;
	const subtitles = () => [...media.textTracks].filter((track) => track.kind === "subtitles" || track.kind === "captions");

	const showQuality = menu("#quality", (level) => {
		if (playback.hls) playback.hls.nextLevel = level;
	});
	const showLanguage = menu("#language", (chosen) => {
		if (playback.hls) playback.hls.setAudioOption(playback.hls.allAudioTracks[chosen]);
		else [...native ?? []].forEach((track, n) => { track.enabled = n === chosen; });
	});
	const showSubtitles = menu("#subtitles", (chosen) => {
		subtitles().forEach((track, n) => { track.mode = n === chosen ? "showing" : "disabled"; });
	});
	const showSpeed = menu("#speed", (speed) => { media.playbackRate = speed; });

	const refresh = () => {
		const { hls } = playback, levels = hls?.levels ?? [], now = levels[hls?.currentLevel ?? -1];
		// The ladder is listed once for each kind of sound, such as stereo and 5.1.
		const sound = (now ?? levels[0])?.attrs.AUDIO;
		const rungs = levels.flatMap((level, n) => level.attrs.AUDIO === sound && level.height ? [option(n, lines(level))] : []).reverse();
		const auto = option(-1, hls?.autoLevelEnabled && now ? `Auto (${lines(now)})` : "Auto");
		showQuality(rungs.length > 1 ? [auto, ...rungs] : [], hls?.manualLevel ?? -1);
		if (hls) {
			// A track that has no 5.1 is in both groups, at one address.
			const all = hls.allAudioTracks, first = (/** @type {string | undefined} */ url) => all.findIndex((track) => track.url === url);
			showLanguage(all.flatMap((track, n) => first(track.url) === n ? [option(n, soundName(track))] : []), first(hls.audioTracks[hls.audioTrack]?.url));
		} else {
			const tracks = [...native ?? []];
			showLanguage(tracks.map((track, n) => option(n, track.label || track.language)), tracks.findIndex((track) => track.enabled));
		}
		showSubtitles([option(-1, "Off"), ...subtitles().map((track, n) => option(n, track.label || track.language))],
			subtitles().findIndex((track) => track.mode === "showing"));
		showSpeed([...new Set([...speeds, media.playbackRate])].sort((a, b) => a - b).map((speed) => option(speed, speed === 1 ? "Normal" : `${speed}×`)),
			media.playbackRate);
	};
	playback.addEventListener("tracks", refresh);
	media.addEventListener("ratechange", refresh);
	for (const event of ["addtrack", "removetrack", "change"]) {
		media.textTracks.addEventListener(event, refresh);
		native?.addEventListener(event, refresh);
	}
	refresh();
	setUpPanel();
}

/**
 * @param {number} value
 * @param {string} label
 * @returns {Option}
 */
function option(value, label) {
	return [value, label];
}

/** @param {{name: string, channels?: string}} track */
function soundName({ name, channels }) {
	return channels === "6" && !name.includes("5.1") ? `${name} (5.1)` : name;
}

/** @param {{width: number, height: number}} level */
function lines({ width, height }) {
	return `${Math.min(width, height)}p`;
}

/**
 * Returns a function that fills a menu, or hides it if there is no choice. Options are
 * changed in place, so that an open menu stays open.
 * @param {string} selector
 * @param {(value: number) => void} choose
 * @returns {(options: Option[], chosen: number) => void}
 */
function menu(selector, choose) {
	const select = find(selector, HTMLSelectElement);
	select.addEventListener("change", () => choose(Number(select.value)));
	return (options, chosen) => {
		select.length = options.length;
		options.forEach(([value, text], n) => Object.assign(select.options[n], { value, text }));
		select.value = String(chosen);
		select.labels[0].hidden = options.length < 2;
	};
}

function setUpPanel() {
	const button = find("#settings-button", HTMLButtonElement), panel = find("#settings", HTMLElement);
	/** @param {boolean} open */
	const show = (open) => {
		panel.hidden = !open;
		button.setAttribute("aria-expanded", String(open));
	};
	button.addEventListener("click", () => show(Boolean(panel.hidden)));
	for (const name of ["pointerdown", "focusin"]) {
		addEventListener(name, (event) => {
			if (!event.composedPath().some((target) => target === panel || target === button)) show(false);
		});
	}
	addEventListener("keydown", (event) => {
		if (event.key === "Escape" && !panel.hidden) {
			show(false);
			button.focus();
		}
	});
}
