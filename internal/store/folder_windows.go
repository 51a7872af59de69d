package store

import "golang.org/x/sys/windows"

// Space returns the free and the total bytes of the disk that a folder is on.
func Space(dir string) (free, total int64, err error) {
	var available, all uint64
	path, err := windows.UTF16PtrFromString(dir)
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(path, &available, &all, nil)
	}
	return int64(available), int64(all), err
}

// syncFolder has nothing to do: NTFS journals a rename.
func syncFolder(string) error { return nil }
