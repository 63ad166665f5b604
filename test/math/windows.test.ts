import { test } from 'vitest';
import { createWindow } from '../../src/blocks/index.js';
import { expectNear, list, sum } from '../blocks/signals.js';

test.each([
  ['taylor', 5, { nbar: 2, sidelobeLevel: 15 }, [0.87508054, 1.04771499, 1.15440894]],
  ['taylor', 6, { nbar: 2, sidelobeLevel: 15 }, [0.86627793, 1, 1.13372207]],
  ['chebyshev', 6, { sidelobeLevel: 100 }, [0.10464019, 0.50757815, 1]],
  ['chebyshev', 7, { sidelobeLevel: 100 }, [0.05650405, 0.31660853, 0.76012081, 1]],
  ['chebyshev', 6, { sidelobeLevel: 10 }, [1, 0.60712017, 0.68083915]],
  ['chebyshev', 7, { sidelobeLevel: 10 }, [1, 0.51905212, 0.5864059, 0.61015198]],
  ['kaiser', 6, { beta: 0.5 }, [0.94030619, 0.97829624, 0.9975765]],
  ['kaiser', 7, { beta: 2.7 }, [0.26030475, 0.59857654, 0.88684952, 1]],
])("P-20, SciPy's %s window of %i with %j", (kind, length, options, half) => {
  const whole = [...half, ...half.slice(0, Math.floor(length / 2)).reverse()];
  expectNear(createWindow(kind, length, options), whole, 5e-9);
});

test('Hann and Hamming are symmetric, and every window of one sample is 1', () => {
  expectNear(createWindow('hann', 5), [0, 0.5, 1, 0.5, 0], 1e-15);
  expectNear(createWindow('hamming', 5), [0.08, 0.54, 1, 0.54, 0.08], 1e-15);
  for (const kind of ['none', 'hann', 'hamming', 'kaiser', 'chebyshev', 'taylor']) {
    expectNear(createWindow(kind, 1), [1], 0);
  }
});

test.each([
  ['chebyshev', 64, 60, 0.05],
  ['chebyshev', 101, 30, 0.05],
  ['taylor', 64, 30, 0.5],
])('a %s window of %i has its highest sidelobe %i dB down', (kind, length, sidelobeLevel, tolerance) => {
  const window = createWindow(kind, length, { sidelobeLevel });
  const pattern = list(2000, (k) =>
    sum(window.map((w, n) => w * Math.cos((Math.PI * k * (n - (length - 1) / 2)) / 2000))),
  );
  const sidelobes = pattern.slice(pattern.findIndex((value) => value < 0)).map(Math.abs);
  expectNear(20 * Math.log10(pattern[0] / Math.max(...sidelobes)), sidelobeLevel, tolerance);
});

test("a sidelobe level sets Kaiser's beta by his rule", () => {
  expectNear(createWindow('kaiser', 9, { sidelobeLevel: 30 }), createWindow('kaiser', 9, { beta: 2.1166 }));
});
