package server

import "io"

func getBackup(r *request) error {
	c, err := r.cohort()
	if err != nil {
		return err
	}
	return c.Backup(r.Context(), func(unavailable error) io.Writer {
		if unavailable != nil {
			r.w.Header().Set(namesUnavailable, "true")
		}
		r.w.attach("application/zip", r.cohortName+".backup")
		return r.w
	})
}
