// @ts-check
// The files of a form: chosen, or dropped anywhere on the page, with their folders.
import { all, count, size } from "./dom.js";

/** @typedef {{file: File, path: string}} Chosen */

/** @type {WeakMap<HTMLFormElement, Chosen[]>} */
const chosen = new WeakMap();

/**
 * @param {HTMLFormElement} form
 * @returns {Chosen[] | undefined} nothing for a form with no place to drop
 */
export const filesOf = (form) => chosen.get(form);

/**
 * @param {FileSystemEntry} entry
 * @returns {Promise<Chosen[]>} all beneath it
 */
async function walk(entry) {
	if (entry.isFile) {
		/** @type {File} */
		const file = await new Promise((done, fail) => /** @type {FileSystemFileEntry} */ (entry).file(done, fail));
		return [{ file, path: entry.fullPath.slice(1) }];
	}
	const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader(), found = [];
	for (;;) { // a reader gives a hundred at a time
		/** @type {FileSystemEntry[]} */
		const some = await new Promise((done, fail) => reader.readEntries(done, fail));
		if (!some.length) return found;
		found.push(...(await Promise.all(some.map(walk))).flat());
	}
}

/** @param {FileList | null} files */
const listed = (files) => [...files ?? []].map((file) => ({ file, path: file.webkitRelativePath || file.name }));

/** @param {HTMLElement} zone */
export function acceptFiles(zone) {
	const form = zone.closest("form"), label = zone.querySelector(".chosen"), clear = zone.querySelector("button");
	if (!form || !label || !clear) return;
	const inputs = all(zone, "input", HTMLInputElement);
	/** @param {Chosen[]} files */
	const choose = (files) => {
		if (form.ariaBusy) return;
		chosen.set(form, files);
		clear.hidden = !files.length;
		for (const input of inputs) input.value = ""; // so that the same file can be chosen again
		const bytes = size(files.reduce((sum, { file }) => sum + file.size, 0));
		label.textContent = !files.length ? "" : `${files.length > 3 ? count(files.length, "file", "files") : files.map(({ path }) => path).join(", ")} · ${bytes}`;
	};
	clear.addEventListener("click", () => choose([]));
	for (const input of inputs) input.addEventListener("change", () => choose(listed(input.files)));
	choose(inputs.flatMap((input) => listed(input.files)));

	const hasFiles = (/** @type {DragEvent} */ event) => event.dataTransfer?.types.includes("Files");
	document.addEventListener("dragover", (event) => {
		if (!hasFiles(event)) return;
		event.preventDefault();
		zone.classList.add("over");
	});
	document.addEventListener("dragleave", () => zone.classList.remove("over"));
	document.addEventListener("drop", (event) => {
		if (!event.dataTransfer || !hasFiles(event)) return;
		event.preventDefault();
		zone.classList.remove("over");
		const files = listed(event.dataTransfer.files), entries = [...event.dataTransfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
		if (!entries.some((entry) => entry.isDirectory)) choose(files);
		else Promise.all(entries.map(walk)).then((found) => choose(found.flat()), () => { label.textContent = "That folder cannot be read."; });
	});
}
