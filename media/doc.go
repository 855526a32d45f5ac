// Package media moves frames and samples in and out of files. It knows nothing
// of marks.
//
// [Open] describes a file. [File.Read] decodes chosen streams and hands them to
// callbacks. [File.Rewrite] passes chosen streams through callbacks into a new
// file and copies everything else. Both stream, and keep no more than a few
// bytes and the captions of each frame. [ReadPicture] decodes a still picture.
//
// Uncompressed WAV is handled in Go. Everything else needs ffmpeg and ffprobe,
// version 5 or later, on the PATH. Files are treated as untrusted: one cannot
// make ffmpeg open the network or another file, and a playlist reaches nothing
// outside its folder.
package media
