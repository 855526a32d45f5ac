// @ts-check
// The pages work without their scripts. These add uploads that resume, refusals that
// keep a form as it was, live rows, local times and copying.
import { all, localTimes } from "./dom.js";
import { acceptFiles } from "./files.js";
import { follow } from "./live.js";
import { send } from "./send.js";
import { countTicks, tickAll } from "./ticks.js";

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
	setTimeout(() => { button.textContent = "Copy link"; }, 1500);
}

/** @param {HTMLInputElement} field gets the browser's own time zone, and a list of all */
function offerZones(field) {
	const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
	field.list?.append(...Intl.supportedValuesOf("timeZone").map((name) => new Option("", name)));
	if (own && field.value === field.defaultValue) field.value = own;
}

document.addEventListener("click", ({ target }) => {
	if (target instanceof HTMLElement && target.dataset.copy) copy(target);
});
document.addEventListener("change", ({ target }) => {
	if (target instanceof HTMLInputElement && "tickAll" in target.dataset) tickAll(target);
	countTicks();
});
document.addEventListener("submit", (event) => {
	const { target: form, submitter } = event;
	if (form instanceof HTMLFormElement && "send" in form.dataset && !submitter?.hasAttribute("formtarget")) {
		event.preventDefault();
		send(form, submitter);
	}
});
addEventListener("pageshow", ({ persisted }) => { // Back must not show a row as it was, or a form as busy
	if (persisted) location.reload();
	countTicks();
});

for (const zone of all(document, ".drop", HTMLElement)) acceptFiles(zone);
for (const field of all(document, "[name=zone]", HTMLInputElement)) offerZones(field);
localTimes(document);
document.querySelector("#order[open]")?.scrollIntoView();
follow();
