// Package deflate reads DEFLATE streams (RFC 1951) and their zlib wrapping (RFC 1950), and writes them for measured floats.
//
// Speckle deflates to literals and short matches, where a decoder spends its time on each symbol's bits. A zip's member
// can only be inflated by one thread, so that bounds a whole job. This one takes its bits a word at a time from its own
// buffer; BenchmarkRead compares it with the libraries.
package deflate

import (
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
)

// The faults of a stream. One that is cut short gives io.ErrUnexpectedEOF.
var (
	ErrCorrupt  = errors.New("its codes make no sense")
	ErrChecksum = errors.New("it fails its checksum")
)

const (
	inputSize, outputSize = 1 << 16, 1 << 17
	// slack is what a header may read, or a match write, without a look at a buffer's end.
	slack = 1 << 10
)

// Reader inflates a stream. It reads its source ahead. The zero value is ready for Reset.
type Reader struct {
	source    io.Reader
	sourceErr error // once it is set, zeros follow the input

	held         uint64 // the next bits, from the lowest
	count        uint   // how many
	next, filled uint   // in the input
	given, made  uint   // in the output

	step      func(*Reader) error // what the stream holds next
	err       error
	last      bool // whether this is the last block
	stored    uint // the bytes that are left of a stored block
	wrapped   bool
	checksum  adler
	symbols   table
	distances table
	input     [inputSize + slack]byte
	output    [outputSize + slack]byte
}

// Reset starts on a bare stream, as a zip holds it.
func (r *Reader) Reset(source io.Reader) {
	r.source, r.sourceErr, r.err, r.step, r.wrapped = source, nil, nil, (*Reader).readBlockHeader, false
	r.held, r.count, r.next, r.filled, r.given, r.made = 0, 0, 0, 0, 0, 0
}

// ResetZlib starts on a zlib stream, as a TIFF holds it.
func (r *Reader) ResetZlib(source io.Reader) {
	r.Reset(source)
	r.step, r.wrapped, r.checksum = (*Reader).readZlibHeader, true, newAdler()
}

// Read gives all that comes before a fault, and then the fault.
func (r *Reader) Read(p []byte) (int, error) {
	for r.given == r.made {
		if r.err != nil {
			return 0, r.err
		}
		r.advance()
	}
	n := copy(p, r.output[r.given:r.made])
	r.given += uint(n)
	return n, nil
}

// advance takes one step, once all the output has been given.
func (r *Reader) advance() {
	if r.made >= outputSize-slack {
		r.made = uint(copy(r.output[:], r.output[r.made-farthestMatch:r.made]))
		r.given = r.made
	}
	r.fillInput()
	r.err = r.step(r)
	if 8*r.next-r.count > 8*r.filled { // It took bits that the source never gave.
		r.made, r.err = r.given, r.sourceErr
		if errors.Is(r.err, io.EOF) {
			r.err = io.ErrUnexpectedEOF
		}
	}
	if r.wrapped {
		r.checksum.add(r.output[r.given:r.made])
	}
}

// fillInput leaves slack bytes ahead, if the source has them.
func (r *Reader) fillInput() {
	if r.sourceErr != nil || r.next+slack <= r.filled {
		return
	}
	r.returnBytes()
	r.filled, r.next = uint(copy(r.input[:], r.input[r.next-min(r.next, 1):r.filled])), min(r.next, 1) // The held bits are of the byte before.
	for r.next+slack > r.filled && r.sourceErr == nil {
		var n int
		n, r.sourceErr = r.source.Read(r.input[r.filled : inputSize-slack])
		r.filled += uint(n)
	}
	clear(r.input[r.filled:][:slack])
}

// returnBytes puts the whole bytes that are held back into the input.
func (r *Reader) returnBytes() {
	r.next, r.count = r.next-r.count/8, r.count%8
	r.held &= 1<<r.count - 1
}

// peek holds at least 56 bits.
func (r *Reader) peek() uint64 {
	r.held |= binary.LittleEndian.Uint64(r.input[r.next:]) << r.count
	r.next, r.count = r.next+(63-r.count)/8, r.count|56
	return r.held
}

func (r *Reader) take(count uint) uint {
	value := r.peek() & (1<<count - 1)
	r.held, r.count = r.held>>count, r.count-count
	return uint(value)
}

func (r *Reader) skipToByte() { r.take(r.count % 8) }

func (r *Reader) readZlibHeader() error {
	const deflated, largestWindow, hasDictionary = 8, 7, 1 << 5
	method, flags := r.take(8), r.take(8)
	if method%16 != deflated || method/16 > largestWindow || flags&hasDictionary != 0 || (method<<8|flags)%31 != 0 {
		return ErrCorrupt
	}
	r.step = (*Reader).readBlockHeader
	return nil
}

func (r *Reader) endBlock() {
	r.step = (*Reader).readBlockHeader
	if r.last {
		r.step = (*Reader).readEnd
	}
}

func (r *Reader) readEnd() error {
	r.skipToByte()
	if r.wrapped && bits.ReverseBytes32(uint32(r.take(32))) != r.checksum.sum() {
		return ErrChecksum
	}
	return io.EOF
}
