// Each @ts-expect-error in the program must meet a real error.
import t from 'tap';
import { typeProblems } from '../support/type-problems.js';

const { files, problems } = typeProblems(new URL('typed-use.ts', import.meta.url));
t.ok(files.some((name) => name.endsWith('dist/patterns/events/bind.d.ts')));
t.same(problems, []);
