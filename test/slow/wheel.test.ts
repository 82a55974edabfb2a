import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { needPython } from '../support/python.js';
import { scratch } from '../support/scratch.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

test("a wheel, installed where there is only NumPy, runs the manual's Python", (context) => {
  const python = needPython(context, 'numpy', 'pip', 'setuptools');
  // A copy, so that the build leaves nothing in the checkout.
  const [copy, cwd] = [scratch(), scratch()];
  cpSync(join(ROOT, 'python'), join(copy, 'python'), { recursive: true });
  for (const name of ['dist', 'node_modules', 'package.json', 'package-lock.json', 'LICENSE'])
    symlinkSync(join(ROOT, name), join(copy, name));
  const examples = ['README.md', 'docs/python.md'].map(
    (page) => /^```python\n(.*?)^```$/ms.exec(readFileSync(join(ROOT, page), 'utf8'))[1],
  );
  writeFileSync(join(cwd, 'example.py'), `${examples.join('\n')}\nprint(ac._node._SERVER)`);
  const script = `import glob, os, subprocess, sys, venv, numpy
def run(*words): subprocess.run(words, check=True)
run(sys.executable, '-m', 'pip', 'wheel', '-q', '--no-deps', '--no-index', '--no-build-isolation', ${JSON.stringify(join(copy, 'python'))})
venv.create('fresh', symlinks=True)
run(sys.executable, '-m', 'pip', '--python', 'fresh', 'install', '-q', '--no-deps', '--no-index', *glob.glob('*.whl'))
for part in glob.glob(numpy.__path__[0] + '*'): os.symlink(part, os.path.join(glob.glob('fresh/lib/*/site-packages')[0], os.path.basename(part)))
run('fresh/bin/python', 'example.py')`;
  expect(python(script, { cwd })).toMatch(/fresh.*accumulus\/js\/dist/);
});
