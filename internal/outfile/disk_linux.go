package outfile

import (
	"os"

	"golang.org/x/sys/unix"
)

// writeBack starts sending a finished range to the disk, so that the sync in Commit is short.
func (f *File) writeBack(offset, length int64) {
	if raw, err := f.SyscallConn(); err == nil {
		// Only a hint: Commit reports what the disk refuses.
		_ = raw.Control(func(fd uintptr) { _ = unix.SyncFileRange(int(fd), offset, length, unix.SYNC_FILE_RANGE_WRITE) })
	}
}

// openDirect opens the file again for writes that pass by the system's cache. It returns nil unless the
// file system is a local one that does those well: on a network's, each would wait for the server.
func (f *File) openDirect() *os.File {
	var system unix.Statfs_t
	if unix.Statfs(f.Name(), &system) != nil || (system.Type != unix.EXT4_SUPER_MAGIC && system.Type != unix.XFS_SUPER_MAGIC) {
		return nil
	}
	direct, _ := os.OpenFile(f.Name(), os.O_WRONLY|unix.O_DIRECT|unix.O_NOFOLLOW, 0)
	return direct
}

// reserve lengthens the file to a size, if the disk has room. If not, the writes will tell.
func (f *File) reserve(size int64) { _ = unix.Fallocate(int(f.Fd()), 0, 0, size) }
