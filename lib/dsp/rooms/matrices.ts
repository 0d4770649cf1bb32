import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { invalidArgument } from '../../errors/index.js';
import { isNumberList } from '../checks.js';

const MAX_ROWS = 256;
const MAX_ENTRY = 1e6;
/** Enough for double precision once the norm is at most 1/2. */
const SERIES_TERMS = 16;

/** A square matrix, as its rows. */
export type SquareMatrix = readonly ArrayLike<number>[];

function toMatrix(rows: SquareMatrix): Matrix {
  const isRow = (row: unknown): boolean =>
    isNumberList(row) && row.length === rows.length && Array.from(row).every((x) => Math.abs(x) <= MAX_ENTRY);
  if (!Array.isArray(rows) || rows.length === 0 || rows.length > MAX_ROWS || !Array.from(rows).every(isRow)) {
    throw invalidArgument('a matrix', `1 to ${MAX_ROWS} rows of as many numbers, each within ±${MAX_ENTRY}`, rows);
  }
  return new Matrix(rows.map((row) => Array.from(row)));
}

/** The part of a matrix above its diagonal, less its own transpose. A skew-symmetric matrix stays as it is. */
export function skewMatrix(matrix: SquareMatrix): number[][] {
  const rows = toMatrix(matrix).to2DArray();
  return rows.map((row, i) => row.map((value, j) => (j > i ? value : j < i ? 0 - rows[j][i] : 0)));
}

/** The matrix exponential of `skewMatrix(matrix)`, which is orthogonal: as feedback it neither adds nor loses energy. */
export function orthogonalMatrix(matrix: SquareMatrix): number[][] {
  const skew = new Matrix(skewMatrix(matrix));
  const halvings = Math.max(0, Math.ceil(Math.log2(skew.norm('frobenius'))) + 1);
  skew.div(2 ** halvings);
  let term = Matrix.eye(skew.rows);
  let sum = term.clone();
  for (let k = 1; k <= SERIES_TERMS; k++) {
    term = term.mmul(skew).div(k);
    sum.add(term);
  }
  for (let i = 0; i < halvings; i++) sum = sum.mmul(sum);
  return sum.to2DArray();
}

/** The complex eigenvalues of a real matrix, the largest in magnitude first. */
export function eigenvalues(matrix: SquareMatrix): { real: number; imag: number }[] {
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(toMatrix(matrix));
  return realEigenvalues
    .map((real, i) => ({ real, imag: imaginaryEigenvalues[i] }))
    .sort((x, y) => Math.hypot(y.real, y.imag) - Math.hypot(x.real, x.imag) || y.imag - x.imag);
}

/** The most that a matrix can lengthen a vector. Eigenvalues alone do not bound that once the delays differ. */
export function largestGain(matrix: SquareMatrix): number {
  const rows = toMatrix(matrix);
  const squares = new EigenvalueDecomposition(rows.transpose().mmul(rows), { assumeSymmetric: true }).realEigenvalues;
  return Math.sqrt(Math.max(...squares));
}
