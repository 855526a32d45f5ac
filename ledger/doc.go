// Package ledger keeps the record of who got which copy. It makes a marked copy or
// a streaming link for each person on a list, and names the recipient of a leak.
//
// A ledger is a folder with a key and a SQLite database, or the address of a
// PostgreSQL one. [Init] makes it and [Open] opens it. [Ledger.Issue] hands a master
// out, and [Ledger.Trace] reads a leak. [Ledger.Work] shares the encoding among
// machines, and [Ledger.ServeLink] serves the recipients' links.
//
// A title is a work, and each of its masters is a cut. A collection is titles in order.
// A copy is one person's link to one title, with a stream, a file or both.
//
// Every later release opens today's ledgers, and serves their links.
package ledger
