import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { needTool } from './support/needs.js';
import { needPython } from './support/python.js';
import { scratch } from './support/scratch.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const env = { ...process.env, PYTHONPATH: `${ROOT}python`, PYTHONDONTWRITEBYTECODE: '1' };

test.for(['numbers', 'hardware', 'process'])('the Python package passes its tests of %s', (name, context) => {
  const python = needPython(
    context,
    'numpy',
    'pytest',
    ...(name === 'process' ? [] : ['ml_dtypes', 'pandas', 'scipy', 'safetensors']),
  );
  const script = `import pytest, sys; sys.stdout = sys.stderr; sys.exit(pytest.main(['-q', '-p', 'no:cacheprovider', 'tests/test_${name}.py']))`;
  python(script, { cwd: `${ROOT}python`, env });
});

test('the cocotb example checks a unit in Icarus', (context) => {
  needTool(context, 'iverilog');
  const python = needPython(context, 'numpy', 'cocotb_tools');
  const script = `import subprocess, sys; subprocess.run([sys.executable, ${JSON.stringify(`${ROOT}examples/cocotb/check_dot.py`)}], check=True)`;
  expect(python(script, { cwd: scratch(), env })).toMatch(/PASS=1 FAIL=0/);
});
