// @ts-check
// A page that shows work under way fetches itself again, and takes over each part with data-live.
import { all, localTimes, parse } from "./dom.js";
import { countTicks } from "./ticks.js";

/** @param {ParentNode} page */
const parts = (page) => all(page, "[data-live]", HTMLElement);

/** @param {ParentNode} page */
const pause = (page) => Number(page.querySelector("meta[name=refresh-seconds]")?.getAttribute("content"));

/**
 * Replaces a part, and keeps its ticks and its focus.
 * @param {HTMLElement} old
 * @param {HTMLElement} fresh
 */
function replace(old, fresh) {
	const controls = (/** @type {HTMLElement} */ part) => all(part, "a, button, input", HTMLElement);
	const nameOf = (/** @type {Element} */ control) => ["href", "value", "data-copy"].map((name) => control.getAttribute(name)).join() + control.tagName;
	const focused = controls(old).find((control) => control === document.activeElement);
	const ticked = new Set(all(old, "input:checked", HTMLInputElement).map(nameOf));
	old.replaceWith(fresh);
	for (const box of all(fresh, "[type=checkbox]", HTMLInputElement)) box.checked = ticked.has(nameOf(box));
	if (focused) controls(fresh).find((control) => nameOf(control) === nameOf(focused))?.focus({ preventScroll: true });
	localTimes(fresh);
}

/** @returns {() => void} what says how long the encoding will take, by its pace since this call */
function estimator() {
	const done = () => all(document, "#work progress[value]", HTMLProgressElement)[0]?.value ?? NaN;
	const began = Date.now(), first = done();
	return () => {
		const label = document.querySelector("[data-left]"), minutes = Math.round((Date.now() - began) / 60000 * (1 - done()) / (done() - first));
		if (label && done() > first + 0.01) label.textContent = minutes < 2 ? "About a minute is left, or less." : `About ${minutes} minutes are left.`;
	};
}

export async function follow() {
	/** @type {Map<string, string>} each part as the server last wrote it */
	const written = new Map();
	const estimate = estimator();
	for (let seconds = pause(document); seconds > 0;) {
		await new Promise((resume) => setTimeout(resume, 1000 * seconds));
		const reply = document.hidden ? null : await fetch(location.href, { headers: { "Cyclemark-Script": "refresh" } }).catch(() => null);
		const text = await reply?.text().catch(() => null);
		if (!reply || !text || reply.status >= 500) continue; // the server is away
		const page = parse(text), ids = (/** @type {ParentNode} */ within) => parts(within).map((part) => part.id).join();
		if (ids(page) !== ids(document)) { // it has become another page
			if (!document.querySelector("[aria-busy]")) location.reload();
			return;
		}
		const shown = parts(document);
		parts(page).forEach((fresh, i) => {
			if (written.get(fresh.id) === fresh.innerHTML) return;
			written.set(fresh.id, fresh.innerHTML);
			replace(shown[i], fresh);
		});
		countTicks();
		estimate();
		seconds = pause(page);
	}
}
