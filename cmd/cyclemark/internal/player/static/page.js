// What all of a viewer's pages do: give times in the viewer's own zone, and wait for a
// copy that is not ready.

for (const time of document.querySelectorAll("time")) {
	time.textContent = new Date(time.dateTime).toLocaleString(undefined, {
		day: "numeric", month: "long", year: "numeric", hour: "numeric", minute: "2-digit", timeZoneName: "short",
	});
}

// A blind reload would interrupt a screen reader, and end on the browser's own error
// page while the server is away.
const reloadSeconds = Number(document.body.dataset.reload);
if (reloadSeconds > 0) {
	setInterval(() => {
		fetch(location.href, { method: "HEAD" }).then((reply) => {
			if (reply.status < 500 && reply.status !== 429) location.reload();
		}, () => { /* the next try may reach it */ });
	}, 1000 * reloadSeconds);
}
