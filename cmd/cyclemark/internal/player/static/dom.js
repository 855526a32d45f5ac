// Small things that the player's modules share.

/**
 * Finds an element that the page's template always has.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 */
export function find(selector, type) {
	const element = document.querySelector(selector);
	if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
	return element;
}

/**
 * Shows a notice over the picture, which a screen reader also reads out. "" removes it.
 * @param {string} text
 * @param {{label: string, run: () => void}} [action]
 */
export function say(text, action) {
	const notice = find("#notice", HTMLElement);
	if (!action && notice.textContent === text) return;
	notice.textContent = text;
	if (action) {
		const button = Object.assign(document.createElement("button"), { className: "button", textContent: action.label });
		button.addEventListener("click", () => {
			say("");
			action.run();
		});
		notice.append(button);
	}
}

/**
 * Removes a notice, unless another has taken its place.
 * @param {string} text
 */
export function unsay(text) {
	if (find("#notice", HTMLElement).firstChild?.textContent === text) say("");
}

/** @param {HTMLMediaElement} media */
export function play(media) {
	media.play().catch(() => { /* the viewer can still press Play */ });
}
