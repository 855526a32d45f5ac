// What the built libraries add to a page.
declare const Hls: typeof import("hls.js").default;
declare const tus: typeof import("tus-js-client");
