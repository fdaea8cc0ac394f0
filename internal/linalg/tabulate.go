package linalg

import "context"

// Tabulate fills a with the matrix of a linear map, by applying the map or its
// transpose, whichever takes fewer calls, to each unit vector.
func Tabulate(ctx context.Context, a Matrix, apply, transpose func(dst, x []float64)) error {
	unit, column := make([]float64, min(a.Rows, a.Cols)), make([]float64, a.Rows)
	for k := range unit {
		if err := ctx.Err(); err != nil {
			return err
		}
		unit[k] = 1
		if a.Rows <= a.Cols {
			transpose(a.Data[k*a.Cols:(k+1)*a.Cols], unit)
		} else {
			apply(column, unit)
			for i, v := range column {
				a.Data[i*a.Cols+k] = v
			}
		}
		unit[k] = 0
	}
	return nil
}
