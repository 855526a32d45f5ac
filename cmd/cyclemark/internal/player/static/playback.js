// Gets a link's media into a media element and keeps it playing: it stops when the link
// ends, says when the line or the server has gone, and goes on when they are back.

import { play, say, unsay } from "./dom.js";

const checkMilliseconds = 1000; // how soon a link that has ended stops playing
const pausedChecks = 10; // a paused page asks on every tenth occasion
const endedStatuses = [401, 403, 404, 410];
const triesInOnePlace = 3;

const offline = "You are offline. It will go on when you are back.";
const unreachable = "The server cannot be reached. Trying again…";

/**
 * @typedef {object} Source
 * @property {string} link the page's path, which answers HEAD with the link's state
 * @property {string} address
 * @property {boolean} hls
 * @property {boolean} download whether the viewer may download it instead
 */

/**
 * @param {HTMLElement} element one whose data attributes describe a source
 * @returns {Source}
 */
export function sourceOf({ dataset }) {
	return { link: dataset.link ?? "", address: dataset.source ?? "", hls: "hls" in dataset, download: "download" in dataset };
}

/** Playback sends "tracks" when the qualities or the languages on offer have changed. */
export class Playback extends EventTarget {
	/** @type {import("hls.js").default | undefined} */ hls;
	/** @type {Source | undefined} */ #source;
	/** @type {"" | "network" | "media"} why it must be loaded again */ #fault = "";
	#failures = { at: 0, count: 0 };
	#start = 0;
	#asking = false;
	#away = false;
	#wanted = false;

	/** @param {HTMLMediaElement} media */
	constructor(media) {
		super();
		this.media = media;
		media.addEventListener("error", () => this.#fail(media.error?.code === MediaError.MEDIA_ERR_NETWORK ? "network" : "media"));
		media.addEventListener("loadedmetadata", () => {
			// A browser that lacks the picture's codec plays the sound, and reports no error.
			if (media instanceof HTMLVideoElement && !this.#source?.hls && media.videoWidth === 0) {
				this.#giveUp("This browser cannot show this file’s picture.");
			}
		});
		// What is fetched counts as watched, and a mail scanner may run this page. So
		// nothing but playlists is fetched until somebody plays or seeks.
		const want = () => {
			this.#wanted = true;
			media.preload = "auto";
			this.hls?.resumeBuffering();
		};
		if (!media.paused) want(); // played before this script came
		media.addEventListener("play", want, { once: true });
		addEventListener("mediaseekrequest", want, { once: true, capture: true });
		media.addEventListener("play", () => void this.#check());
		addEventListener("online", () => void this.#check());
		let occasion = 0;
		setInterval(() => {
			if (!media.paused || this.#fault || this.#away || ++occasion % pausedChecks === 0) void this.#check();
		}, checkMilliseconds);
	}

	/**
	 * @param {Source} source
	 * @param {number} start in seconds
	 */
	load(source, start) {
		const { media } = this, { playbackRate } = media;
		const before = source === this.#source ? this.hls : undefined;
		const choices = {
			audioPreference: optionOf(before?.audioTracks[before.audioTrack]),
			subtitlePreference: optionOf(before?.subtitleTracks[before.subtitleTrack]),
		};
		this.#unload();
		this.#source = source;
		this.#start = start;
		if (source.hls && typeof Hls !== "undefined" && Hls.isSupported()) {
			this.#loadHLS(source.address, start, choices);
		} else {
			media.preload = this.#wanted ? "auto" : "none";
			media.src = source.address;
			if (start > 0) media.currentTime = start;
		}
		media.playbackRate = playbackRate;
	}

	/**
	 * @param {string} address
	 * @param {number} startPosition
	 * @param {Partial<import("hls.js").HlsConfig>} choices the viewer's, from before a fault
	 */
	#loadHLS(address, startPosition, choices) {
		const patience = Hls.DefaultConfig.fragLoadPolicy.default;
		const hls = this.hls = new Hls({
			// After one more try, #check finds out what is wrong.
			fragLoadPolicy: { default: { ...patience, errorRetry: { maxNumRetry: 1, retryDelayMs: 500, maxRetryDelayMs: 500 } } },
			autoStartLoad: false,
			interstitialsController: undefined, // it would end a pause in buffering
			...choices,
			enableWorker: false, // fragmented MP4 needs no converting
			capLevelToPlayerSize: true,
			backBufferLength: 60,
			// The scripts have just come down the same line, and tell its speed.
			abrEwmaDefaultEstimate: measuredBitRate(),
			testBandwidth: false,
		});
		for (const event of [Hls.Events.MANIFEST_PARSED, Hls.Events.LEVELS_UPDATED, Hls.Events.LEVEL_SWITCHED,
			Hls.Events.AUDIO_TRACKS_UPDATED, Hls.Events.AUDIO_TRACK_SWITCHED]) {
			hls.on(event, () => this.dispatchEvent(new Event("tracks")));
		}
		hls.on(Hls.Events.ERROR, (_, error) => {
			if (error.fatal) this.#fail(error.type === Hls.ErrorTypes.NETWORK_ERROR ? "network" : "media");
			else if (error.type === Hls.ErrorTypes.NETWORK_ERROR) void this.#check();
		});
		hls.on(Hls.Events.MANIFEST_PARSED, () => {
			hls.startLoad(startPosition);
			if (!this.#wanted) hls.pauseBuffering();
		});
		hls.loadSource(address);
		hls.attachMedia(this.media);
	}

	#unload() {
		this.hls?.destroy();
		this.hls = this.#source = undefined;
		this.#fault = "";
		if (this.media.hasAttribute("src")) {
			this.media.removeAttribute("src");
			this.media.load();
		}
	}

	/** @param {"network" | "media"} fault */
	#fail(fault) {
		this.#fault ||= fault;
		void this.#check();
	}

	/** Asks how the link stands, and acts on the answer. */
	async #check() {
		const source = this.#source;
		if (!source || this.#asking) return;
		this.#asking = true;
		const status = await fetch(source.link, { method: "HEAD", signal: AbortSignal.timeout(8000) }).then((reply) => reply.status, () => 0);
		this.#asking = false;
		if (source !== this.#source) return;
		if (endedStatuses.includes(status)) {
			this.media.pause();
			this.#unload();
			location.reload(); // the server's page says why, and what to do
		} else if (status !== 200) {
			this.#away = true;
			// What is buffered plays on, and needs no notice.
			if (this.#starved() || this.#fault && !this.#wanted) say(navigator.onLine ? unreachable : offline);
		} else {
			const wasAway = this.#away;
			this.#away = false;
			[offline, unreachable].forEach(unsay);
			if (this.#fault === "network" && this.hls && this.#wanted && !this.#starved()) {
				this.#fault = "";
				this.hls.startLoad(this.media.currentTime); // behind what is buffered, with no break
			} else if (this.#fault || wasAway && this.#starved()) {
				this.#reload(source, wasAway);
			}
		}
	}

	#starved() {
		const { error, ended, readyState } = this.media;
		return error !== null || this.#wanted && !ended && readyState < HTMLMediaElement.HAVE_FUTURE_DATA;
	}

	/**
	 * @param {Source} source
	 * @param {boolean} wasAway whether the line or the server explains the fault
	 */
	#reload(source, wasAway) {
		const { paused, readyState, currentTime } = this.media, at = readyState > 0 ? currentTime : this.#start;
		this.#failures = { at, count: !wasAway && Math.abs(at - this.#failures.at) < 2 ? this.#failures.count + 1 : 1 };
		if (this.#failures.count <= triesInOnePlace) {
			this.load(source, at);
			if (!paused) play(this.media);
		} else if (this.#fault === "media") {
			this.#giveUp("This browser cannot play it.");
		} else {
			this.#unload();
			this.#failures.count = 0;
			say("The server does not deliver this part. If that goes on, tell the sender.", {
				label: "Try again",
				run: () => {
					this.load(source, at);
					play(this.media);
				},
			});
		}
	}

	/** @param {string} problem */
	#giveUp(problem) {
		const advice = this.#source?.download ? "Download it, and open it in a player."
			: this.#source?.hls ? "Try another browser." : "Try another browser, or ask the sender for a stream.";
		this.media.pause();
		this.#unload();
		say(`${problem} ${advice}`);
		this.dispatchEvent(new Event("unplayable"));
	}
}

/**
 * Describes a track in the terms by which hls.js finds it again.
 * @param {import("hls.js").MediaPlaylist} [track]
 */
function optionOf(track) {
	return track && { lang: track.lang, name: track.name, channels: track.channels };
}

/** The speed at which the page's files came, in bits a second; hls.js's own guess if they came from the cache. */
function measuredBitRate() {
	const files = /** @type {PerformanceResourceTiming[]} */ (performance.getEntriesByType("resource"));
	const largest = files.find((file) => file.initiatorType === "script" && file.transferSize > 100_000);
	return largest ? Math.min(8000 * largest.transferSize / (largest.responseEnd - largest.requestStart), 20e6) : 500_000;
}
