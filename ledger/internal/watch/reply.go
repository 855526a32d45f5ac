package watch

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"net/http"
	"sync"
)

// copyBuffer trades system calls for memory at each connection that is being written to.
type copyBuffer [128 << 10]byte

// heldReply keeps the header back until the first byte has been read and checked.
type heldReply struct {
	http.ResponseWriter
	header  http.Header
	buffers *sync.Pool
	status  int
	sent    bool
}

func (h *heldReply) Header() http.Header    { return h.header }
func (h *heldReply) WriteHeader(status int) { h.status = status }

func (h *heldReply) Write(p []byte) (int, error) {
	h.send()
	return h.ResponseWriter.Write(p)
}

// ReadFrom reads in pieces of several checksummed blocks.
func (h *heldReply) ReadFrom(from io.Reader) (int64, error) {
	buffer, _ := h.buffers.Get().(*copyBuffer)
	defer h.buffers.Put(buffer)
	return io.CopyBuffer(struct{ io.Writer }{h}, struct{ io.Reader }{from}, buffer[:])
}

func (h *heldReply) send() {
	if !h.sent {
		h.sent = true
		maps.Copy(h.ResponseWriter.Header(), h.header)
		h.ResponseWriter.WriteHeader(cmp.Or(h.status, http.StatusOK))
	}
}

// recorded keeps the error of a read, which [http.ServeContent] drops.
type recorded struct {
	io.ReadSeeker
	err error
}

func (r *recorded) Read(p []byte) (int, error) {
	n, err := r.ReadSeeker.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		r.err = err
	}
	return n, err
}
