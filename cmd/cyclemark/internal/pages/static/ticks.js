// @ts-check
// Ticking the rows of a table.
import { all, count } from "./dom.js";

/** @param {ParentNode} within */
const boxes = (within) => all(within, "tbody [type=checkbox]", HTMLInputElement);

/** @param {HTMLInputElement} box must be ticked by itself, as for someone who was revoked */
const byHand = (box) => "byHand" in box.dataset;

/** @param {HTMLInputElement} head */
export function tickAll(head) {
	for (const box of boxes(head.form ?? document)) if (!head.checked || !byHand(box)) box.checked = head.checked;
}

export function countTicks() {
	for (const head of all(document, "[data-tick-all]", HTMLInputElement)) {
		if (!head.form) continue;
		const rows = boxes(head.form), ticked = rows.filter((box) => box.checked).length;
		head.checked = ticked > 0 && rows.every((box) => box.checked || byHand(box));
		head.indeterminate = ticked > 0 && !head.checked;
		const { elsewhere } = head.form.dataset;
		for (const label of head.form.querySelectorAll("[data-ticked]")) {
			label.textContent = elsewhere ? `${count(ticked + Number(elsewhere), "person is", "people are")} ticked` : `${count(ticked, "row is", "rows are")} ticked`;
		}
	}
}
