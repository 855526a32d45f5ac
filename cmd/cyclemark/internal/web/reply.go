package web

import (
	"io"
	"net/http"
	"os"
	"sync"
	"time"
)

// reply counts what is written, and gives each write its own deadline, so that a
// long download may go on and a stalled one may not.
type reply struct {
	http.ResponseWriter
	control *http.ResponseController
	stall   time.Duration
	buffers *sync.Pool
	status  int
	bytes   int64
}

func (w *reply) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w *reply) WriteHeader(status int) {
	w.status = status
	_ = w.control.SetWriteDeadline(time.Now().Add(w.stall)) // it fails only on a closed connection
	w.ResponseWriter.WriteHeader(status)
}

func (w *reply) Write(p []byte) (int, error) {
	_ = w.control.SetWriteDeadline(time.Now().Add(w.stall))
	n, err := w.ResponseWriter.Write(p)
	w.bytes += int64(n)
	return n, err
}

// copyBuffer trades system calls for memory at each connection that is being written to.
type copyBuffer [128 << 10]byte

// mostAtOnce is the most of a file that goes under one deadline.
const mostAtOnce = 512 << 10

// ReadFrom leaves a short part of a file to net/http, which sends it by sendfile(2).
func (w *reply) ReadFrom(from io.Reader) (int64, error) {
	if part, ok := from.(*io.LimitedReader); ok && part.N <= mostAtOnce {
		if _, isFile := part.R.(*os.File); isFile {
			_ = w.control.SetWriteDeadline(time.Now().Add(w.stall))
			n, err := io.Copy(w.ResponseWriter, part)
			w.bytes += n
			return n, err
		}
	}
	buffer, ok := w.buffers.Get().(*copyBuffer)
	if !ok {
		buffer = new(copyBuffer)
	}
	defer w.buffers.Put(buffer)
	return io.CopyBuffer(struct{ io.Writer }{w}, from, buffer[:])
}
