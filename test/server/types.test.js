// Compiles a program against the published declarations. Each @ts-expect-error in it must meet a real error.
import t from 'tap';
import { typeProblems } from '../support/type-problems.js';

const { files, problems } = typeProblems(new URL('typed-use.ts', import.meta.url));
t.ok(files.some((name) => name.endsWith('dist/server/server.d.ts')));
t.same(problems, []);
