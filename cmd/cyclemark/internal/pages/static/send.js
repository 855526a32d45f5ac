// @ts-check
// Sends a form without leaving its page, so that a refusal keeps all that was typed and chosen.
import { all, parse, size } from "./dom.js";
import { filesOf } from "./files.js";
import { forget, uploadAll } from "./upload.js";

/** @param {BeforeUnloadEvent} event */
const askFirst = (event) => event.preventDefault();

/**
 * Puts a refusal at the head of its form, and brings it into view.
 * @param {HTMLFormElement} form
 * @param {string} text
 */
function refuse(form, text) {
	const notice = Object.assign(document.createElement("p"), { className: "notice problem", role: "alert", tabIndex: -1, textContent: text });
	form.prepend(notice);
	notice.focus();
}

/**
 * @param {HTMLFormElement} form
 * @param {FormData} data gets the form's files, or the fields that stand for them
 * @returns {Promise<string[]>} those fields
 */
async function addFiles(form, data) {
	const files = filesOf(form), [input] = all(form, ".drop input", HTMLInputElement), limit = Number(form.dataset.upload);
	if (!files) return [];
	if (!limit) {
		for (const { file, path } of files) data.append(input.name, file, path);
		return [];
	}
	const large = files.find(({ file }) => file.size > limit);
	if (large) throw new Error(`${large.path} is larger than ${size(limit)}, which is the limit.`);
	const [bar] = all(form, ".sending progress", HTMLProgressElement), [label] = all(form, ".sending p", HTMLElement);
	form.querySelector(".sending")?.removeAttribute("hidden");
	const fields = await uploadAll(files, (share, text) => { [bar.value, label.textContent] = [share, text]; });
	bar.removeAttribute("value");
	label.textContent = "The server is checking the upload.";
	for (const field of fields) data.append("uploaded", field);
	return fields;
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
export async function send(form, button) {
	if (form.ariaBusy) return; // a second click
	form.ariaBusy = "true";
	form.querySelector(":scope > [role=alert]")?.remove();
	if (form.dataset.upload) addEventListener("beforeunload", askFirst);
	try {
		const files = new FormData();
		const uploaded = await addFiles(form, files);
		const data = new FormData(form, button); // only now, since a name may be typed during an upload
		for (const input of all(form, ".drop input", HTMLInputElement)) data.delete(input.name);
		files.forEach((value, name) => data.append(name, value));
		const body = form.enctype === "multipart/form-data" ? data : new URLSearchParams([...data].map(([name, value]) => [name, String(value)]));
		const reply = await fetch(form.action, { method: "POST", body, headers: { "Cyclemark-Script": "form" } }).catch(() => {
			throw new Error("The form could not be sent. Check the connection, choose again any file that has changed, and send it again.");
		});
		if (!reply.redirected) {
			const page = parse(await reply.text()), said = page.querySelector("[role=alert]") ?? page.querySelector("main p");
			throw new Error(said?.textContent ?? `The server answered with status ${reply.status}.`);
		}
		if (uploaded.length) await forget(uploaded).catch(() => {}); // a stale entry costs one request
		removeEventListener("beforeunload", askFirst);
		location.assign(reply.url);
	} catch (error) {
		removeEventListener("beforeunload", askFirst);
		form.ariaBusy = null;
		form.querySelector(".sending")?.setAttribute("hidden", "");
		refuse(form, error instanceof Error ? error.message : String(error));
	}
}
