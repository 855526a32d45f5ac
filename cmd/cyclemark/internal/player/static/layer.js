// The viewer's layer: a faint pattern over a <video>, from which one screenshot names
// its viewer. docs/player.md has its format. Any player can use this one file:
//
//   <video data-cyclemark-layer="https://HOST/w/TOKEN/layer.json"></video>
//   <script type="module" src="https://HOST/player/layer.js"></script>
//
// or call attach(video, address). The page only hands each frame to a worker, which is
// this same file, and which masks and draws the pattern.

/**
 * What the server sends for a stretch of the title.
 * @typedef {object} Signs
 * @property {number} seconds how long each pattern lasts
 * @property {number} first the number of the first
 * @property {string[]} signs those of each pattern, in base64
 */

/**
 * What the worker is sent for each frame. Signs are missing until they have come.
 * @typedef {{frame: VideoFrame | ImageBitmap, shape: number, signs?: string, next?: string}} Job
 */

/**
 * Draws the layer over a video, on a canvas that it puts after it. The video's parent
 * must be what goes to full screen.
 * @param {HTMLVideoElement} video
 * @param {string} address
 * @returns {() => void} removes the layer
 */
export function attach(video, address) {
	if (!("requestVideoFrameCallback" in HTMLVideoElement.prototype && "OffscreenCanvas" in globalThis)) return () => {};
	const canvas = Object.assign(document.createElement("canvas"), { slot: video.slot, ariaHidden: "true" });
	Object.assign(canvas.style, { position: "absolute", pointerEvents: "none", imageRendering: "pixelated" });
	video.after(canvas);
	const place = () => {
		const { objectFit, objectPosition } = getComputedStyle(video), box = video.getBoundingClientRect();
		// The offsets are whole pixels; the size keeps its fraction unless a transform scales it.
		const exact = Math.abs(box.width - video.offsetWidth) < 1;
		Object.assign(canvas.style, {
			left: `${video.offsetLeft}px`, top: `${video.offsetTop}px`, objectFit, objectPosition,
			width: `${exact ? box.width : video.offsetWidth}px`, height: `${exact ? box.height : video.offsetHeight}px`,
		});
	};
	const resizes = new ResizeObserver(place);
	for (const element of [video, video.parentElement, document.documentElement]) if (element) resizes.observe(element);

	// A worker's script must be of the page's own origin, but may import from another.
	const worker = new Worker(new URL(import.meta.url).origin === location.origin ? import.meta.url
		: URL.createObjectURL(new Blob([`import ${JSON.stringify(import.meta.url)}`], { type: "text/javascript" })), { type: "module" });
	const surface = canvas.transferControlToOffscreen();
	worker.postMessage(surface, [surface]);

	const detached = new AbortController(), { signal } = detached;
	let time = 0, busy = false, stale = false;
	const draw = async () => {
		stale = busy;
		if (busy || signal.aborted || video.readyState < video.HAVE_CURRENT_DATA || !video.videoWidth) return;
		busy = true;
		try {
			const frame = "VideoFrame" in globalThis ? new VideoFrame(video) : await createImageBitmap(video);
			// The mask is the frame's, and would not suit the poster that still hides it.
			const signs = video.poster && video.played.length === 0 && video.currentTime === 0 ? {} : signsAt(time);
			worker.postMessage(/** @satisfies {Job} */ ({ frame, shape: video.videoWidth / video.videoHeight, ...signs }), [frame]);
		} catch {
			busy = false; // there is no frame just now, or it is another origin's, fetched without CORS
		}
	};
	const signsAt = signsFrom(address, signal, () => void draw());
	worker.addEventListener("message", () => {
		busy = false;
		canvas.hidden = video.readyState === video.HAVE_NOTHING;
		if (stale) void draw();
	});
	/** @type {VideoFrameRequestCallback} */
	const onFrame = (_, { mediaTime }) => {
		time = mediaTime;
		void draw();
		if (!signal.aborted) video.requestVideoFrameCallback(onFrame);
	};
	video.requestVideoFrameCallback(onFrame);
	video.addEventListener("seeking", () => signsAt(video.currentTime), { signal });
	video.addEventListener("emptied", () => { canvas.hidden = true; }, { signal });
	const onStill = () => {
		time = video.currentTime;
		void draw();
	};
	for (const event of ["loadeddata", "seeked"]) video.addEventListener(event, onStill, { signal });
	signsAt(video.currentTime);
	onStill();

	return () => {
		detached.abort();
		resizes.disconnect();
		worker.terminate();
		canvas.remove();
	};
}

/**
 * Returns a function that gives the signs at a time, and fetches those that will be needed.
 * @param {string} address
 * @param {AbortSignal} signal
 * @param {() => void} arrived
 * @returns {(time: number) => {signs?: string, next?: string}}
 */
function signsFrom(address, signal, arrived) {
	const ahead = 20, retryMilliseconds = 2000;
	/** @type {Signs} */
	let held = { seconds: 0.5, first: 0, signs: [] }, asking = false;
	return (time) => {
		// The thousandth keeps a pattern's first frame from being rounded into the one before.
		const at = Math.floor((Math.max(time, 0) + 0.001) / held.seconds) - held.first;
		if (!asking && (at < 0 || at + ahead >= held.signs.length)) {
			asking = true;
			const url = new URL(address, location.href);
			url.searchParams.set("at", Math.max(time, 0).toFixed(3));
			void fetch(url, { signal })
				.then(async (reply) => {
					if (!reply.ok) throw new Error(reply.statusText);
					held = /** @type {Signs} */ (await reply.json());
				})
				.catch(() => new Promise((done) => setTimeout(done, retryMilliseconds)))
				.then(() => {
					asking = false;
					arrived();
				});
		}
		return { signs: held.signs[at], next: held.signs[at + 1] };
	};
}

const cells = 128; // on the picture's short side
const lowest = 12, highest = 40, pairs = 1116; // the band of the DCT, and how many functions it holds

/**
 * The pattern of some signs at each pixel of a picture, row by row:
 *
 *   2/√M · Σ tᵢ · cos(π·uᵢ·(X + 64)/128) · cos(π·vᵢ·(Y + 64)/128)
 *
 * @param {string} signs in base64
 * @param {number} width
 * @param {number} height
 */
export function pattern(signs, width, height) {
	const bytes = atob(signs), cell = cells / Math.min(width, height);
	/** @param {number} size */
	const cosines = (size) => Array.from({ length: highest }, (_, k) =>
		new Float32Array(size).map((_, i) => Math.cos(Math.PI * k * ((i - (size - 1) / 2) * cell + cells / 2) / cells)));
	const across = cosines(width), down = cosines(height), sum = new Float32Array(width * height), row = new Float32Array(width);
	for (let v = 1, i = 0; v < highest; v++) {
		row.fill(0);
		for (let u = 1; u * u + v * v < highest * highest; u++) {
			if (u * u + v * v < lowest * lowest) continue;
			addScaled(row, 0, across[u], (bytes.charCodeAt(i >> 3) >> (i & 7) & 1 ? -2 : 2) / Math.sqrt(pairs));
			i++;
		}
		for (let y = 0; y < height; y++) addScaled(sum, y * width, row, down[v][y]);
	}
	return sum;
}

/**
 * @param {Float32Array} sum
 * @param {number} at
 * @param {Float32Array} values
 * @param {number} gain
 */
function addScaled(sum, at, values, gain) {
	for (let i = 0; i < values.length; i++) sum[at + i] += gain * values[i];
}

// The amplitude, in grey levels of 255, is flat + detailed·√activity in a middle grey. More
// outlasts a coarser JPEG. These keep a flat field of any level at 9.97 JOD or more by ColorVideoVDP.
const flat = 0.25, detailed = 0.2;

/**
 * The amplitude that a picture hides at each of its points. It follows fine detail and
 * brightness (Weber's law), and is 0 in black.
 * @param {Float32Array} luma
 * @param {number} width
 */
function mask(luma, width) {
	const faintest = 0.25, most = 4;
	const amplitude = luma.slice();
	filter3(amplitude, width, false);
	for (let i = 0; i < luma.length; i++) amplitude[i] = Math.min(Math.abs(luma[i] - amplitude[i]), most);
	// A clean edge hides nothing beside it, and is too thin to outlast two erosions.
	for (const erodes of [false, true, true, false]) filter3(amplitude, width, erodes);
	for (let i = 0; i < luma.length; i++) {
		const v = luma[i], headroom = Math.min(Math.max((v - 3) / 8, 0), 1);
		const brightness = Math.min(Math.max((v + 30) / 150, 0.5), 1.7);
		amplitude[i] = (flat + detailed * Math.sqrt(Math.max(amplitude[i] - faintest, 0))) * brightness * headroom;
	}
	return amplitude;
}

/**
 * Sets each point to the mean of the 3×3 around it, or to the least of them.
 * @param {Float32Array} plane
 * @param {number} width
 * @param {boolean} least
 */
function filter3(plane, width, least) {
	const size = plane.length, rows = new Float32Array(size);
	for (let start = 0; start < size; start += width) {
		for (let i = start, last = start + width - 1; i <= last; i++) {
			rows[i] = join(plane[i > start ? i - 1 : i], plane[i], plane[i < last ? i + 1 : i], least);
		}
	}
	for (let i = 0; i < size; i++) {
		plane[i] = join(rows[i >= width ? i - width : i], rows[i], rows[i + width < size ? i + width : i], least);
	}
}

/**
 * @param {number} a
 * @param {number} b
 * @param {number} c
 * @param {boolean} least
 */
function join(a, b, c, least) {
	return least ? Math.min(a, b, c) : (a + b + c) * (1 / 3);
}

const bayer = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5].map((rank) => (rank + 0.5) / 16);
// A higher alpha would reach darker and brighter places, but flash where the picture has just changed.
const mostAlpha = 4;

/**
 * Sets each pixel to clear, or to white or black so thin that it moves the picture by
 * one grey level. An ordered dither makes the fractions of a level.
 *
 * Over a level v, black takes away alpha·v/255 and white adds alpha·(255 − v)/255. A GPU
 * rounds the result and software rounds it down, and these alphas suit both. Only white
 * over a dark place makes two levels on a GPU, and is used half as often. Over a bright
 * place it would make none.
 * @param {ImageData} image twice as fine as the signal and the luma
 * @param {Float32Array} signal
 * @param {Float32Array} luma
 */
function dither({ data, width, height }, signal, luma) {
	const columns = width / 2, amplitude = mask(luma, columns), pixels = new Int32Array(data.buffer);
	const dark = 64, bright = 223, white = 0xffffff; // all browsers run on little-endian machines
	for (let y = 0, i = 0; y < height; y++) {
		for (let x = 0; x < width; x++, i++) {
			const cell = (y >> 1) * columns + (x >> 1), v = luma[cell];
			const change = amplitude[cell] * signal[cell], threshold = bayer[(y & 3) * 4 + (x & 3)];
			if (change < -threshold) pixels[i] = Math.min(255 / v, mostAlpha) << 24;
			else if (v < bright && change > (v < dark ? 2 * threshold : threshold)) pixels[i] = Math.min(255 / (255 - v) + 1, mostAlpha) << 24 | white;
			else pixels[i] = 0;
		}
	}
}

/**
 * The worker's side.
 * @param {OffscreenCanvas} canvas
 * @returns {(job: Job) => void}
 */
function painter(canvas) {
	const context = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
	// Left on the GPU, the frame is shrunk there, and only the small picture is read back.
	const small = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: false }));
	let image = new ImageData(1, 1);
	/** @type {Map<string, Float32Array>} */
	let patterns = new Map();
	return ({ frame, shape, signs, next }) => {
		const columns = Math.round(cells * Math.max(shape, 1)), rows = Math.round(cells * Math.max(1 / shape, 1));
		const width = 2 * columns, height = 2 * rows;
		if (width !== image.width || height !== image.height) {
			image = new ImageData(width, height);
			Object.assign(canvas, { width, height });
			Object.assign(small.canvas, { width: columns, height: rows });
			patterns = new Map();
		}
		small.drawImage(frame, 0, 0, columns, rows);
		frame.close();
		if (!signs) return context.clearRect(0, 0, width, height);
		const { data } = small.getImageData(0, 0, columns, rows), luma = new Float32Array(columns * rows);
		for (let i = 0; i < luma.length; i++) luma[i] = 0.2126 * data[4 * i] + 0.7152 * data[4 * i + 1] + 0.0722 * data[4 * i + 2];
		const signal = patterns.get(signs) ?? pattern(signs, columns, rows);
		dither(image, signal, luma);
		context.putImageData(image, 0, 0);

		// The next pattern is worked out between two frames.
		const kept = patterns = new Map([...patterns].filter(([name]) => name === next)).set(signs, signal);
		if (next && !kept.has(next)) setTimeout(() => kept === patterns && kept.set(next, pattern(next, columns, rows)));
	};
}

if ("document" in globalThis) {
	for (const video of document.querySelectorAll("video")) {
		if (video.dataset.cyclemarkLayer) attach(video, video.dataset.cyclemarkLayer);
	}
} else {
	/** @type {((job: Job) => void) | undefined} */
	let paint;
	let painted = false;
	addEventListener("message", (/** @type {MessageEvent<OffscreenCanvas | Job>} */ { data }) => {
		if (data instanceof OffscreenCanvas) {
			paint = painter(data);
			// A black frame draws nothing, and has the code compiled while the film still loads.
			void createImageBitmap(new ImageData(1, 1)).then((frame) => painted || paint?.({ frame, shape: 16 / 9, signs: "AAAA" }));
			return;
		}
		try {
			painted ||= data.signs !== undefined;
			paint?.(data);
		} finally {
			postMessage(null);
		}
	});
}
