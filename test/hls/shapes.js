// C sources that grow in different directions, for the tests and the scaling benchmark.
const repeat = (count, line) => Array.from({ length: count }, (_, k) => line(k)).join('\n');

export const marked = (body, variable = 's') =>
  `#pragma FPacc VAR=${variable} MaxAcc=1e6 epsilon=1e-9\nfor (int i = 0; i < n; i++) { ${body} }`;

export const inFunction = (body, name = 'f') =>
  `float ${name}(const float *x, int n) {\nfloat s = 0, t;\n${body}\nreturn s;\n}`;

export const SHAPES = {
  'Functions of one loop': (count) => repeat(count, (k) => inFunction(marked('s += x[i] * x[i];'), `f${k}`)),
  'Loops in one function': (count) => inFunction(repeat(count, () => marked('t = x[i] * x[i]; s += t;'))),
  'Loops with their own variable, macro and label': (count) =>
    `${repeat(count, (k) => `#define X${k} x[i]`)}\n${inFunction(
      repeat(
        count,
        (k) => `float s${k} = 0;\n${marked(`if (!i) goto l${k}; s${k} += X${k}; l${k}:;`, `s${k}`)}`,
      ),
    )}`,
  'Temporaries in one loop': (count) =>
    inFunction(
      marked(repeat(count, (k) => `float t${k} = x[i] * ${k};`) + repeat(count, (k) => `s += t${k};`)),
    ),
  'Branches of one `else if`': (count) =>
    inFunction(marked(`${repeat(count, (k) => `if (i == ${k}) s += x[i] * 2; else`)} s += 1;`)),
};
