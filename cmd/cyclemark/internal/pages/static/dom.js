// @ts-check
// What the owner's scripts share.

/**
 * @template {Element} T
 * @param {ParentNode} within
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T[]} those that match and are of that kind
 */
export const all = (within, selector, kind) => [...within.querySelectorAll(selector)].flatMap((found) => found instanceof kind ? [found] : []);

/**
 * @param {number} n
 * @param {string} one
 * @param {string} many
 */
export const count = (n, one, many) => `${n.toLocaleString("en")} ${n === 1 ? one : many}`;

/** @param {number} bytes */
export function size(bytes) {
	const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4);
	return `${Number((bytes / 1000 ** power).toPrecision(3))} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

/** @param {string} text */
export const parse = (text) => new DOMParser().parseFromString(text, "text/html");

/** @param {ParentNode} within gets its times in the browser's zone, which is named */
export function localTimes(within) {
	const format = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit", timeZoneName: "short" });
	for (const time of all(within, "time[datetime]", HTMLTimeElement)) time.textContent = format.format(new Date(time.dateTime));
}
