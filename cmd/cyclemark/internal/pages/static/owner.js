// @ts-check
// The pages work without this file. It adds drag and drop, progress and copying.
"use strict";

/**
 * @param {ParentNode} within
 * @param {string} selector
 * @returns {HTMLElement}
 */
const part = (within, selector) => /** @type {HTMLElement} */ (within.querySelector(selector));

/** @param {HTMLFormElement} form */
function sendWithProgress(form) {
	const bar = /** @type {HTMLProgressElement} */ (part(form, "progress"));
	const problem = part(form, "[role=alert]");
	/** @param {string} message is empty while the upload goes on */
	const show = (message) => {
		problem.textContent = message;
		problem.hidden = !message;
		bar.hidden = !problem.hidden;
		part(form, "button").toggleAttribute("disabled", !message);
	};
	const data = new FormData(form), limit = Number(form.dataset.upload);
	// A browser shows no answer that comes before the upload's end.
	if ([...data.values()].reduce((bytes, value) => bytes + (value instanceof File ? value.size : 0), 0) > limit) {
		show(`The upload is larger than ${limit / 1e9} GB, which is the limit.`);
		return;
	}
	const request = new XMLHttpRequest();
	request.upload.onprogress = (sent) => { bar.value = sent.loaded / sent.total; };
	request.upload.onload = () => bar.removeAttribute("value");
	request.onerror = () => show("The upload was cut off. Check the connection, and try again.");
	request.onload = () => {
		if (request.status < 400) location.assign(request.responseURL);
		else show(request.response?.querySelector("main p")?.textContent ?? `The server answered with status ${request.status}.`);
	};
	request.open("POST", form.action);
	request.responseType = "document";
	request.send(data);
	show("");
}

/** @param {HTMLFormElement} form takes a file that is dropped anywhere on the page */
function acceptDrops(form) {
	const zone = part(form, ".drop");
	document.addEventListener("dragover", (event) => {
		event.preventDefault();
		zone.classList.add("over");
	});
	document.addEventListener("dragleave", () => zone.classList.remove("over"));
	document.addEventListener("drop", (event) => {
		event.preventDefault();
		zone.classList.remove("over");
		if (!event.dataTransfer?.files.length) return;
		const input = /** @type {HTMLInputElement} */ (part(zone, "input"));
		input.files = event.dataTransfer.files;
		if (part(form, "button").hasAttribute("disabled")) return;
		if (input.multiple) form.requestSubmit(); // a leak needs nothing more
	});
}

const aSecond = () => new Promise((resume) => setTimeout(resume, 1000));

/**
 * @param {string} address
 * @param {string} selector
 * @returns {Promise<Element | null>} that part of a page, or null if the server is away
 */
const fetchPart = (address, selector) => fetch(address).then((reply) => reply.text()).then(
	(text) => new DOMParser().parseFromString(text, "text/html").querySelector(selector), () => null);

async function refreshRecipients() {
	const list = part(document, "#recipients");
	const fresh = await fetchPart(list.dataset.source ?? "", "#recipients");
	if (!fresh) return;
	const controls = (/** @type {Element} */ within) => [.../** @type {NodeListOf<HTMLElement>} */ (within.querySelectorAll("tr[id], a, button"))];
	const focused = controls(list).findIndex((control) => control === document.activeElement);
	const search = list.querySelector("[role=search] input"), typing = search === document.activeElement;
	if (search) fresh.querySelector("[role=search] input")?.replaceWith(search);
	list.replaceWith(fresh);
	(typing ? /** @type {HTMLElement} */ (search) : controls(fresh)[focused])?.focus({ preventScroll: true });
}

/** @param {HTMLElement} card shows the encoding's progress, and goes once that is done */
async function followEncoding(card) {
	const bar = /** @type {HTMLProgressElement} */ (part(card, "progress"));
	const began = Date.now(), leftAtFirst = bar.max - bar.value;
	for (let left = Infinity; left > 0;) {
		await aSecond();
		/** @type {{jobs: number, left: number} | null} */
		const state = await fetch(card.dataset.progress ?? "").then((reply) => reply.json()).catch(() => null);
		if (!state) continue;
		if (Math.ceil(state.left) < Math.ceil(left)) await refreshRecipients();
		[bar.max, bar.value, left] = [state.jobs, state.jobs - state.left, state.left];
		if (left < leftAtFirst - 0.01) {
			const minutes = Math.round((Date.now() - began) / 60000 * left / (leftAtFirst - left));
			part(card, "[data-left]").textContent = minutes < 2 ? "About a minute is left, or less." : `About ${minutes} minutes are left.`;
		}
	}
	card.remove();
}

async function followTrace() {
	for (;;) {
		await aSecond();
		const fresh = await fetchPart(location.href, "main");
		if (fresh && !fresh.hasAttribute("data-running")) return location.reload();
	}
}

/** @param {HTMLElement} button */
async function copy(button) {
	const link = button.dataset.copy ?? "";
	try {
		await navigator.clipboard.writeText(link);
	} catch { // a page without TLS has no clipboard
		prompt("Copy this link:", link);
		return;
	}
	button.textContent = "Copied";
	setTimeout(() => { button.textContent = "Copy"; }, 1500);
}

document.addEventListener("click", ({ target }) => {
	if (target instanceof HTMLElement && target.dataset.copy) copy(target);
});
document.addEventListener("submit", (event) => {
	const form = /** @type {HTMLFormElement} */ (event.target);
	if (form.dataset.confirm && !confirm(form.dataset.confirm)) event.preventDefault();
	if ("upload" in form.dataset) {
		event.preventDefault();
		sendWithProgress(form);
	}
});
for (const form of document.forms) if ("upload" in form.dataset) acceptDrops(form);
for (const card of document.querySelectorAll("[data-progress]")) followEncoding(/** @type {HTMLElement} */ (card));
if (document.querySelector("[data-running]")) followTrace();
