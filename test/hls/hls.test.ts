import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { format, InputError } from '../../src/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { compile } from '../../src/tools/hls/compile.js';
import { refusal, run } from '../support/cli.js';
import { build } from '../support/hardware.js';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const EXAMPLE = readFileSync(new URL('../../examples/hls/reductions.c', import.meta.url), 'latin1');
const STRICT = ['-Wall', '-Wextra', '-Werror', '-ffp-contract=off'];
const COMPILERS = {
  gcc: ['gcc', '-O1', '-pedantic', '-std=c99'],
  clang: ['clang', '-pedantic'],
  vitis: ['clang++', '-xc++', '-Wno-unknown-pragmas', `-I${import.meta.dirname}`],
};

function execute(context, compiler, text, ...flags) {
  const [program, ...args] = COMPILERS[compiler];
  const cwd = scratch();
  writeFileSync(join(cwd, 'a.c'), text, 'latin1');
  execFileSync(needTool(context, program), [...STRICT, ...args, ...flags, 'a.c', '-o', 'a', '-lm'], { cwd });
  return execFileSync(join(cwd, 'a'), { encoding: 'utf8' }).trim().split('\n');
}

const transformed = async (text, compiler) =>
  (await compile('a.c', text, compiler === 'vitis' ? 'vitis' : 'c')).text;

test("the report's benchmarks gain the published bits", async (context) => {
  expect(execute(context, 'gcc', EXAMPLE, '-Wno-unknown-pragmas').slice(0, 3)).toEqual([
    'sum 17',
    'products 16',
    'filter 18',
  ]);
  const bits = execute(context, 'gcc', await transformed(EXAMPLE));
  expect(bits.slice(0, 3)).toEqual(['sum 24', 'products 24', 'filter 23']);
  expect(bits[3]).toMatch(/statements 2[34]/);
});

test("the Vitis form is the report's operator", async (context) => {
  const cwd = scratch();
  const text = await transformed(
    `float dot(const float *x, const double *y, int n) {
  float s = 0;
  #pragma FPacc VAR=s MaxAcc=130000 epsilon=0x1p-50 MaxInput=1
  for (int i = 0; i < n; i++) s += x[i] * x[i + 1] - x[i] + x[i] * y[i];
  return s;
}
int main() { const float x[] = {0.5f, 0.25f}; const double y[] = {0.125}; return dot(x, y, 1) != -0.3125f; }
`,
    'vitis',
  );
  // MaxInput leaves 51 bits for a term, of the total's 69. The first addition is that of the starting value.
  const [, ...operations] = execute(context, 'vitis', text, '-DAP_TRACE');
  expect(operations).toEqual([
    ...['multiply 24 24', `shift ${48 + 51} 7`, 'add 69 69'],
    ...[`shift ${24 + 51} 7`, 'add 69 69'],
    ...['multiply 24 53', `shift ${77 + 51} 8`, 'add 69 69'],
  ]);
  const [clang, ...args] = COMPILERS.vitis;
  const code = execFileSync(clang, [...args, '-S', '-emit-llvm', '-o', '-', '-'], { cwd, input: text });
  expect(String(code)).toMatch(/define .*dot/);
  expect(String(code)).not.toMatch(/= (fadd|fsub|fmul|fneg|fpext|fptrunc) |fmuladd/);
});

const PRAGMA = '#pragma FPacc VAR=s MaxAcc=1e12 epsilon=0x1p-30';

/** Each adds big, 1 and −big in some way, and so gives a wrong answer as plain float code. */
const FORMS = {
  for: ['for (i = 0; i < 3; i++) s += x[i];', 1],
  while: ['while (i < 3) { s -= x[i++]; }', -1],
  do: ['do s = x[i] + s; while (++i < 3);', 1],
  'in the middle': ['for (; i < 3; i++) s = (x[i] - (-s)) /* kept */ + 2 * x[i];', 3],
  branches: ['for (; i < 3; i++) { if (i == 1) s++; else s = i ? s + x[2] : x[0] + s; }', 1],
  switch: ['for (; i < 4; i++) switch (i) { case 3: break; default: s += x[i]; }', 1],
  nested: ['for (; i < 2; i++) for (int j = 0; j < 3; j++) { if (j > 5) break; s += x[j]; }', 2],
  clauses: ['for (s = 4, i = 0; i < 3; s += x[i], i++) {}', 5],
  'an exact product': ['for (; i < 1; i++) { s += p.v * q->v; s -= 16785408.0f; }', 1],
  'a product in a temporary': [
    'for (; i < 1; i++) { real t = p.v * p.v; p.v = 0; if (!i) s += t - 16785408; }',
    1,
  ],
  'the total in temporaries': ['for (; i < 3; i++) { float t = s + x[i], u; u = t; u += x[i]; s = u; }', 2],
  'integers that wrap': [
    'for (; i < 3; i++) s += x[i] + (i - 1u > 9) + (0u - (unsigned)i) / 4294967295u;',
    3,
  ],
  'a name that hides it': ['for (; i < 3; i++) { { float s = 2; s *= s; (void)s; } s += x[i]; }', 1],
  'a second pragma': [
    `${PRAGMA.replace('=s', '=d')}\nfor (; i < 3; i++) { s += x[i]; d += x[i] * 1e3; }\ns += (float)d;`,
    1001,
  ],
  'an inner reduction': [
    `for (; i < 2; i++) { d = 0;\n${PRAGMA.replace('=s', '=d')}\nfor (int j = 0; j < 3; j++) d += x[j];\ns += d; }`,
    2,
  ],
  'too large a term': ['for (; i < 3; i++) s += x[i] * x[i] * 0.5f;', 'nan'],
  'too large a total': ['for (; i < 9999; i++) s += i < 5000 ? x[0] : x[2];', 'nan'],
  'an infinity': ['for (; i < 3; i++) s -= 1 / (float)i;', '-inf'],
};

test.for(['gcc', 'clang', 'vitis'])(
  'every form of loop compiles cleanly and sums exactly: %s',
  async (compiler, context) => {
    const functions = Object.values(FORMS).map(
      ([loop], n) => `static float f${n}(const float *x) {
  float s = 0; double d = 0; int i = 0, fpacc_1 = 0; point p = {4097}, *q = &p;
  (void)x; (void)d; (void)q; (void)fpacc_1;
  ${PRAGMA}
  ${loop}
  return s;
}`,
    );
    const text = `#include <stdio.h>
typedef float real;
typedef struct { real v; } point;
${functions.join('\n')}
int main(void) {
  const float x[] = {5e8f, 1, -5e8f};
  ${functions.map((_, n) => `printf("%g\\n", (double)f${n}(x));`).join('\n')}
  return 0;
}
`;
    const printed = execute(context, compiler, await transformed(text, compiler));
    expect(Object.fromEntries(Object.keys(FORMS).map((name, n) => [name, printed[n]]))).toEqual(
      Object.fromEntries(Object.entries(FORMS).map(([name, [, value]]) => [name, String(value)])),
    );
  },
);

test.for([
  ['gcc', 'float', 'MaxAcc=1e5 epsilon=1e-15 MaxInput=100'],
  ['gcc', 'float', 'MaxAcc=1e40 epsilon=1e-50'],
  ['gcc', 'double', 'MaxAcc=0x1p15 epsilon=0x1p-80'],
  ['vitis', 'double', 'MaxAcc=1e-300 epsilon=1e-323'],
  ['vitis', 'float', 'MaxAcc=8 epsilon=1e-9 MaxInput=4'],
  ['vitis', 'float', 'MaxAcc=1e40 epsilon=1e-50 MaxInput=1e-37'],
  ['vitis', 'double', 'MaxAcc=1e200 epsilon=1e-200'],
])(
  '%s, %s, %s: the C and the matching unit give the same bits',
  async ([compiler, type, bounds], context) => {
    const loop = `static ${type} dot(const ${type} *x, int n) {
  ${type} s = 0;
  #pragma FPacc VAR=s ${bounds}
  for (int i = 0; i < n; i += 2) s += x[i] * x[i + 1];
  return s;
}`;
    const [
      {
        gen: [name, ...words],
      },
    ] = (await compile('a.c', loop, 'c')).loops;
    const options = Object.fromEntries(
      words.flatMap((word, i) => (i % 2 ? [] : [[word.slice(2), words[i + 1]]])),
    );
    const { aimed, directed, model } = build(name, options).design.behaviour;
    const random = new Random(1);
    const sets = [...directed(), ...Array.from({ length: 300 }, () => aimed(random))];
    const word = type === 'float' ? 'unsigned' : 'unsigned long long';
    const text = `#include <stdio.h>
#include <string.h>
${loop}
static const ${word} codes[] = {${sets.flat().flatMap(({ a, b }) => [a, b].map((code) => `0x${code.toString(16)}U`))}};
static const int lengths[] = {${sets.map(({ length }) => 2 * length)}};
int main(void) {
  for (int n = 0, at = 0; n < ${sets.length}; at += lengths[n++]) {
    ${type} x[512], s;
    ${word} code;
    memcpy(x, codes + at, (size_t)lengths[n] * sizeof s);
    s = dot(x, lengths[n]);
    memcpy(&code, &s, sizeof s);
    printf("%llu\\n", (unsigned long long)code);
  }
  return 0;
}
`;
    const initial = { a: 0n, b: format(options.in).encode(1) };
    const printed = execute(context, compiler, await transformed(text, compiler));
    expect(printed.map(BigInt)).toEqual(sets.map((items) => model([initial, ...items]).result));
  },
);

const inFunction = (body, before = '') =>
  `${before}\nfloat f(float *x, int n) {\n  float s = 0, t = 0;\n${body}\n  return s;\n}\n`;
const looped = (statement) => `${PRAGMA}\n  for (int i = 0; i < n; i++) {\n${statement}\n  }`;

test.for([
  [looped('s += x[i]; x[i] = s;'), /a.c:6: "s" is read inside the loop/],
  [looped('if (s > 1) break; s += x[i];'), /:6: "s" is read/],
  [looped('s *= 2;'), /:6: "s" is scaled/],
  [looped('s = 0.5f * s + x[i];'), /:6: "s" is scaled or read/],
  [looped('s = x[i] - s;'), /scaled or read/],
  [looped('s += s;'), /added to itself/],
  [looped('s = x[i];'), /overwritten/],
  [looped('x[i] = s += 1;'), /new value of "s" is read/],
  [looped('t = s + x[i]; s = t; x[i] = t;'), /"t" holds a partial sum/],
  [looped('t = s + x[i]; s += 1; s = t;'), /overwritten/],
  [looped('t += x[i];'), /adds nothing/],
  [`g(&s);\n${looped('s += x[i];')}`, /:4: the address of "s" is taken/],
  [`${looped('s += x[i]; goto out;')}\nout:;`, /jumps out of/],
  [looped('s += x[i] +;'), /:6: this is not C/],
  [looped('s += x[i]; PEEK;'), /macro PEEK uses "s"/, '#define PEEK g(s)'],
  [looped('s += x[i] * LOOSE;'), /macro LOOSE needs parentheses/, '#define LOOSE 1 + t'],
  [`#pragma omp parallel for\n${looped('s += x[i];')}`, /in parallel/],
  [`${PRAGMA}\n  s += x[0];`, /:4: the pragma must stand just before/],
  [looped('s += 1;').replace('FPacc', 'FPaCC'), /:4: "FPaCC" looks like a mistyped FPacc/],
  [looped('s += 1;').replace('FPacc', 'FPaacc'), /mistyped/],
  [looped('s += 1;').replace('MaxAcc', 'Maxacc'), /"Maxacc=1e12" is no field/],
  [looped('s += 1;').replace('1e12', 'N'), /MaxAcc must be a positive number/],
  [looped('s += 1;').replace('=s', '=n'), /must be declared as a float or a double/],
  [looped('s += 1;').replace('=s', '=z'), /not a variable declared before/],
  [`_Pragma("FPacc VAR=t")\n${looped('s += 1;')}`, /:4: _Pragma is not read/],
  [looped('s += 1;').replace('1e12', '100,000'), /"000" is no field/],
  [`/*\n${PRAGMA}\n*/`, /has no #pragma FPacc/],
])('refusal %#: %s', async ([body, message, before]) => {
  await expect(compile('a.c', inFunction(body, before), 'c')).rejects.toThrow(message);
});

test('commas may separate the fields of a pragma', async () => {
  const text = inFunction(looped('s += x[i];'));
  const { loops } = await compile('a.c', text.replace(/ (MaxAcc|epsilon)/g, ', $1'), 'c');
  expect(loops).toEqual((await compile('a.c', text, 'c')).loops);
});

test('all else stays byte for byte, and a refusal writes nothing', () => {
  const cwd = scratch();
  const text = `\xef\xbb\xbf// caf\xe9 \xff${inFunction(looped('\ts  +=  x[i] ;  // \xc3\xa9'))}`.replaceAll(
    '\n',
    '\r\n',
  );
  writeFileSync(join(cwd, 'in.c'), text, 'latin1');
  const { stdout } = run(['hls', 'in.c', '-o', 'out.c', '--gen'], { cwd });
  expect(stdout).toBe(
    'accumulus gen window-sum --in fp32 --out fp32 --round rtz --msb 40 --lsb -30 --input-msb 40 -o line4\n',
  );
  const restored = readFileSync(join(cwd, 'out.c'), 'latin1')
    .replace(/\/\* Fixed-point[\s\S]*generated code\. \*\/\r\n\r\n/, '')
    .replace(/\{ fpacc_total.*\r\n.*\*\//, PRAGMA)
    .replace(/fpacc_add.*, 1\)/, 's  +=  x[i]')
    .replace(/\r\n {2}s = fpacc_as.*\r\n {2}\}/, '');
  expect(restored).toBe(text);
  expect(refusal(['hls', 'in.c', '-o', './in.c'], { cwd })).toMatch(/is the input/);
  writeFileSync(join(cwd, 'in.c'), inFunction(looped('s *= 2;')));
  expect(refusal(['hls', 'in.c', '-o', 'new.c'], { cwd })).toMatch(/in.c:6/);
  expect(existsSync(join(cwd, 'new.c'))).toBe(false);
});

test('damaged sources are transformed or refused, never a crash', async () => {
  const random = new Random(7);
  const sample = inFunction(
    looped('t = x[i] * 2; if (n) s = n > 1 ? s + t : s; else s -= (float)cos(i);'),
    '#define N (3)',
  );
  const tokens = sample.match(/\w+|\s+|./g);
  for (let round = 0; round < 300; round++) {
    const mutant = [...tokens];
    for (let n = random.between(1, 2); n > 0; n--)
      mutant[random.between(0, tokens.length - 1)] = random.pick(['', ...tokens]);
    const failure = await compile('a.c', mutant.join(''), 'c').then(
      () => undefined,
      (error) => error,
    );
    if (failure) expect(failure, mutant.join('')).toBeInstanceOf(InputError);
  }
});
