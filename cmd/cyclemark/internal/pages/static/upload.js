// @ts-check
// Sends files by tus. The browser remembers each file's upload, so choosing it again after a reload goes on from there.
import { size } from "./dom.js";

/** @typedef {import("./files.js").Chosen} Chosen */

/** A proxy may refuse a larger body, or hold all of it before it passes any on. */
const chunkSize = 32 << 20;
/** Files at once, which matters for a folder of small segments. */
const lanes = 4;
/** In milliseconds. They last ten minutes, and begin again after any progress. */
const retryDelays = [0, 1000, 2000, 3000, ...Array(120).fill(5000)];

/**
 * @param {Chosen} chosen
 * @param {(bytes: number | null) => void} progress is given null while the line is down
 * @returns {Promise<string>} the upload's ID
 */
function uploadOne({ file, path }, progress) {
	return new Promise((done, fail) => {
		const upload = new tus.Upload(file, {
			endpoint: "/uploads", chunkSize, retryDelays,
			fingerprint: async () => ["cyclemark", path, file.size, file.lastModified].join("/"),
			onShouldRetry(error) {
				const status = error.originalResponse?.getStatus() ?? 0;
				progress(null);
				return status === 0 || status === 409 || status === 423 || status > 500;
			},
			onProgress: progress,
			onSuccess() {
				progress(file.size);
				done(upload.url?.split("/").pop() ?? "");
			},
			onError(error) {
				const status = "originalResponse" in error ? error.originalResponse?.getStatus() : 0;
				const cause = status === 403 ? "Your login has ended" : status === 500 ? "The server cannot store it, and its disk may be full" : "The upload was cut off";
				fail(new Error(`${path}: ${cause}. Send the form again, and it goes on from where it stopped.`));
			},
		});
		upload.findPreviousUploads().catch(() => []).then(([earlier]) => {
			if (earlier) upload.resumeFromPreviousUpload(earlier);
			upload.start();
		});
	});
}

/**
 * @param {Chosen[]} files
 * @param {(share: number, text: string) => void} show
 * @returns {Promise<string[]>} the form's field for each file
 */
export async function uploadAll(files, show) {
	const total = files.reduce((sum, { file }) => sum + file.size, 0), sent = files.map(() => 0), fields = files.map(() => "");
	let next = 0, sum = 0;
	const lane = async () => {
		for (let i = next++; i < files.length; i = next++) {
			const id = await uploadOne(files[i], (bytes) => {
				if (bytes !== null) [sum, sent[i]] = [sum + bytes - sent[i], bytes];
				show(sum / Math.max(total, 1), bytes === null ? "The connection is lost. The upload goes on when it is back." : `${size(sum)} of ${size(total)} uploaded.`);
			}).catch((error) => {
				next = files.length;
				throw error;
			});
			fields[i] = `${id}/${files[i].path}`;
		}
	};
	for (const end of await Promise.allSettled(Array.from({ length: lanes }, lane))) if (end.status === "rejected") throw end.reason;
	return fields;
}

/** @param {string[]} fields are those of uploads that the server has taken, and so no longer has */
export async function forget(fields) {
	const ids = new Set(fields.map((field) => field.split("/")[0])), storage = tus.defaultOptions.urlStorage;
	for (const kept of await storage?.findAllUploads() ?? []) {
		if (ids.has(kept.uploadUrl?.split("/").pop() ?? "")) await storage?.removeUpload(kept.urlStorageKey);
	}
}
