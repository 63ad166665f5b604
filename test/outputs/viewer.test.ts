import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { lacksProgram } from '../support/needs.js';
import { freePort, until } from '../support/processes.js';
import { ask, serve } from '../support/service.js';

describe.skipIf(lacksProgram('chromium'))('the viewer in Chromium', () => {
  let browser;
  beforeAll(async () => {
    const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => browser?.close());

  async function open(url, viewport = { width: 1400, height: 800 }) {
    const page = await browser.newPage({ viewport });
    page.setDefaultTimeout(60_000);
    onTestFinished(() => page.close());
    const [errors, requests] = [[], []];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (entry) => entry.type() === 'error' && errors.push(entry.text()));
    page.on('request', (request) => requests.push(request.url()));
    await page.goto(url);
    await page.waitForSelector('#state[data-state=streaming]');
    return { page, errors, requests };
  }

  /** The mean place of a canvas's pixels of about one colour, as shares of its width and height. */
  const centreOf = (page, selector, colour, within, right = 0) =>
    page.$eval(
      selector,
      (canvas, [colour, within, right]) => {
        const [width, { height }] = [canvas.width - right, canvas];
        const { data } = canvas.getContext('2d').getImageData(0, 0, width, height);
        let [x, y, count] = [0, 0, 0];
        for (let i = 0; i < data.length / 4; i++) {
          if ([...colour, 255].some((value, k) => Math.abs(data[4 * i + k] - value) > within)) continue;
          [x, y, count] = [x + (i % width), y + i / width, count + 1];
        }
        return count > 0 ? { x: x / count / width, y: y / count / height } : null;
      },
      [colour, within, right],
    );

  test('shows a target ahead and to the left on that side of each plot, with nothing fetched from elsewhere', async () => {
    const { url } = await serve({ scene: { targets: [{ position: [7, 5, 0], snr: 45 }] } });
    const { page, errors, requests } = await open(url);
    await page.waitForSelector('#branches tr');
    await page.waitForSelector('#range-angle');
    const detection = await until(() => centreOf(page, '#top-view', [255, 255, 255], 0));
    expect(detection.x).toBeLessThan(0.4);
    expect(detection.y).toBeLessThan(0.4);
    // 8.6 m of 25 m is a third of the way up; the colour bar on the right is left out.
    const hottest = (id) => until(() => centreOf(page, id, [255, 215, 135], 65, 64));
    const [angle, doppler] = [await hottest('#range-angle'), await hottest('#range-doppler')];
    expect(angle.x).toBeLessThan(doppler.x - 0.1);
    for (const { y } of [angle, doppler]) expect(y).toBeCloseTo(0.6, 1);
    expect(await page.textContent('#figures')).toMatch(/frames\/s.*latency.*dropped0damaged0/);
    expect(errors).toEqual([]);
    expect(requests.filter((request) => !request.startsWith(url))).toEqual([]);
  });

  test('choosing a hypothesis shows its branches', async () => {
    // Faint targets in clutter leave the tracker in doubt; a clear scene has one hypothesis.
    const targets = [6, 9, 12, 15, 18].map((range) => ({ range, snr: 14 }));
    const { url } = await serve({ scene: { targets }, detection: { falseAlarmRate: 1e-2 } });
    const { page } = await open(url);
    const second = page.locator('#hypotheses button').nth(1);
    await until(async () => {
      await page.click('#pause');
      await page.evaluate(() => new Promise(globalThis.requestAnimationFrame));
      return (await second.isVisible()) || (await page.click('#pause'));
    });
    const best = await page.textContent('#branches');
    await second.click();
    await page.waitForSelector('text=Branches of hypothesis 2');
    expect(await second.getAttribute('aria-pressed')).toBe('true');
    expect(await page.textContent('#branches')).not.toBe(best);
  });

  test('fits a phone, takes a token, and shows a name as text', async () => {
    const [id, token] = ['<img src=x onerror=alert(1)><b>north', '0123456789abcdef'];
    const { url } = await serve({ id, http: { port: 0, token } });
    const { page, errors } = await open(`${url}?token=${token}`, { width: 360, height: 740 });
    await page.waitForSelector('#branches tr');
    expect(await page.textContent('#sensor')).toBe(id);
    expect(await page.locator('img, b').count()).toBe(0);
    expect(await page.$eval('html', (html) => html.scrollWidth)).toBe(360);
    expect(page.url()).toBe(url);
    expect(errors).toEqual([]);
  });

  test('reconnects after a restart, and lets go when it is closed', async () => {
    const http = { port: await freePort() };
    const first = await serve({ http });
    const { page } = await open(first.url);
    await first.stop('SIGKILL');
    await page.waitForSelector('#state[data-state=offline]');
    const { url } = await serve({ http, id: 'again' });
    await page.waitForSelector('#sensor:has-text("again")');
    const viewers = async () => /count="viewers".* (\d+)/.exec((await ask(url, '/metrics')).body)[1];
    expect(await viewers()).toBe('1');
    await page.close();
    await until(async () => (await viewers()) === '0');
  });
});
