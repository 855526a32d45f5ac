package nut

const (
	maxStreams = 1024
	maxCount   = 1 << 30
)

// frameCode holds what a frame's first byte says about it.
type frameCode struct {
	flags, ptsDelta                  int64
	stream, sizeMul, sizeLSB, elided int
	reserved                         int
}

// clock is what is needed to restore a stream's abbreviated times.
type clock struct {
	last    int64
	lowBits int
}

func (r *Reader) readMain(f *fields) (streams int) {
	if f.unsigned() != 3 {
		f.fail(errMalformed)
	}
	streams = f.below(maxStreams)
	f.unsigned() // the greatest distance between start codes
	r.timeBases = make([]Ratio, f.below(maxStreams))
	for i := range r.timeBases {
		base := Ratio{f.unsigned(), f.unsigned()}
		if min(base.Num, base.Den) < 1 || max(base.Num, base.Den) >= 1<<31 {
			f.fail(errMalformed)
		}
		r.timeBases[i] = base
	}
	if streams == 0 || len(r.timeBases) == 0 {
		f.fail(errMalformed)
	}
	r.readFrameCodes(f)
	r.elisions = make([]string, 1+f.below(128))
	for i := 1; i < len(r.elisions); i++ {
		r.elisions[i] = f.text()
	}
	return streams
}

// readFrameCodes reads the run-length coded table. A run inherits the fields
// that it leaves out from the run before, but for its size and reserved count.
func (r *Reader) readFrameCodes(f *fields) {
	code := frameCode{sizeMul: 1}
	for i := 0; i < len(r.codes) && f.err == nil; {
		code.flags, code.sizeLSB, code.reserved = f.unsigned(), 0, 0
		given, count := f.below(64), 0
		for field := range given {
			switch field {
			case 0:
				code.ptsDelta = f.signed()
			case 1:
				code.sizeMul = f.below(1 << 14)
			case 2:
				code.stream = f.below(maxStreams)
			case 3:
				code.sizeLSB = f.below(1 << 14)
			case 4:
				code.reserved = f.below(256)
			case 5:
				count = f.below(257)
			case 7:
				code.elided = f.below(128)
			default:
				f.unsigned()
			}
		}
		if given < 6 {
			count = code.sizeMul - code.sizeLSB
		}
		if count < 1 {
			f.fail(errMalformed)
		}
		for ; count > 0 && i < len(r.codes); i++ {
			if i != 'N' {
				r.codes[i] = code
				code.sizeLSB++
				count--
			}
		}
	}
}

func (r *Reader) readStream(f *fields) {
	if f.unsigned() != int64(len(r.Streams)) {
		f.fail(errMalformed)
	}
	class := f.below(classAudio + 1)
	stream := Stream{Tag: f.text(), TimeBase: r.timeBases[f.below(len(r.timeBases))]}
	r.clocks = append(r.clocks, clock{lowBits: f.below(48)})
	f.unsigned() // the greatest step in time without a checksum
	stream.DecodeDelay = f.below(1000)
	f.unsigned() // flags
	stream.Extradata = f.text()
	if class == classVideo {
		stream.Width, stream.Height = f.below(maxCount), f.below(maxCount)
	} else {
		stream.SampleRate = f.below(maxCount)
		f.unsigned() // the rate's denominator, always 1
		stream.Channels = f.below(maxCount)
	}
	r.Streams = append(r.Streams, stream)
}
