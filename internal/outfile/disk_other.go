//go:build !linux

package outfile

import "os"

// writeBack is a hint that only Linux takes.
func (f *File) writeBack(offset, length int64) {}

func (*File) openDirect() *os.File { return nil }

func (*File) reserve(int64) {}
