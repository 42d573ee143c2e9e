package sdk

import "os"

// watch returns a test of whether the parent lives. Windows keeps an orphan's
// parent id, but lets any process be waited for.
func watch(parent int) (alive func() bool) {
	return func() bool {
		p, err := os.FindProcess(parent)
		if err != nil {
			return true
		}
		_, err = p.Wait()
		return err != nil
	}
}
