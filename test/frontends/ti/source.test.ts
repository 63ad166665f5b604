// The board and the card here are TI's documented bytes, and share no code with the emulator.
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../../src/config/parse.js';
import { openSource } from '../../../src/frontends/open.js';
import { withSerial } from '../../../src/frontends/serial-link.js';
import { ConfigError } from '../../../src/model/errors.js';
import { datagramsOf } from '../../formats/ti/captures.js';
import { AT_77_GHZ } from '../../formats/ti/cfg-text.js';
import { background, randomBytes, startSource } from '../../support/links.js';
import { lacksProgram, lacksShared } from '../../support/needs.js';
import { terminalPair, until } from '../../support/processes.js';
import { LOOPBACK, tiSettings, udpSocket } from './rig.js';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const PING = '5a a5 09 00 00 00 aa ee';
const START = '5a a5 05 00 00 00 aa ee';
const STOP = '5a a5 06 00 00 00 aa ee';
const RESET = '5a a5 01 00 00 00 aa ee';

/** 16 chirps × 1 RX × 256 samples: 16384 bytes a frame, as in the real capture. */
const SMALL = {
  channelCfg: '1 1 0',
  profileCfg: '0 60.25 60 6 40 0 0 48 1 256 8000 0 0 30',
  chirpCfg: '0 0 0 0 0 0 0 1',
  frameCfg: '0 0 16 0 50 1 0',
};
const STREAM = randomBytes(12 * 16384, 5);

function packetsOf(bytes, base = 0) {
  return Array.from({ length: Math.ceil(bytes.length / 1456) }, (_, i) => {
    const header = Buffer.alloc(10);
    header.writeUInt32LE(i + 1);
    header.writeUIntLE(base + 1456 * i, 4, 6);
    return Buffer.concat([header, bytes.subarray(1456 * i, 1456 * (i + 1))]);
  });
}

/** `heard` lists what the card and the demo were sent, in one order. `answers` replaces replies. */
async function bench({ changes = {}, settings = {}, answers = {}, cli = true } = {}) {
  const terminals = cli ? await terminalPair() : undefined;
  const source = await tiSettings(
    { ...SMALL, ...changes },
    { cli: terminals?.host, timeout: 60, ...settings },
  );
  const [heard, socket, demo] = [[], await udpSocket(source.commandPort), {}];
  let host;
  socket.on('message', (request, from) => {
    const text = request.toString('hex').replace(/..\B/g, '$& ');
    heard.push(text);
    host = from;
    const code = text.slice(6, 8);
    // The version is the real card's.
    const replies = answers[code]?.() ?? [`5a a5 ${code} 00 ${code === '0e' ? '02 04' : '00 00'} aa ee`];
    for (const reply of replies) socket.send(hex(reply), from.port, LOOPBACK);
  });
  const serve = (signal) =>
    withSerial({ path: terminals.device, baudRate: 115200 }, async (link) => {
      demo.link = link;
      for (let text = ''; !signal.aborted;) {
        const lines = (text + ((await link.read(1, signal)) ?? '')).split('\n');
        text = lines.pop();
        for (const line of lines) {
          heard.push(line);
          const usual = line === 'sensorStop' ? 'Ignored: Sensor is already stopped\n\rDone\n\r' : 'Done\n\r';
          await link.write(
            Buffer.from(`${line}\n${line && (answers[line.split(' ')[0]] ?? usual)}mmwDemo:/>`),
          );
        }
      }
    });
  if (cli) {
    background(serve);
    await until(() => demo.link);
  }
  const count = (what) => heard.filter((text) => text === what).length;
  return {
    ...startSource(parseConfig({ source })),
    heard,
    demo,
    count,
    started: (times = 1) => until(() => count(cli ? 'sensorStart' : START) >= times),
    send: (packets) => packets.forEach((packet) => socket.send(packet, source.dataPort, LOOPBACK)),
    report: (status) => socket.send(hex(`5a a5 0a 00 ${status} aa ee`), host.port, LOOPBACK),
  };
}

const details = ({ got }) => got.states.map(({ detail }) => detail).join('\n');
const frameOf = (number) => STREAM.subarray(number * 16384, (number + 1) * 16384);

describe.skipIf(lacksProgram('socat'))('with a command port', () => {
  test('the card starts before the chip, in the documented bytes, and both are left stopped', async () => {
    const rig = await bench();
    await rig.started();
    await rig.stop();
    // A request is repeated when its reply is late.
    const heard = rig.heard.filter((text, i) => text && text !== rig.heard[i - 1]);
    expect(heard.slice(0, 10)).toEqual([
      'sensorStop',
      PING,
      STOP,
      '5a a5 0e 00 00 00 aa ee',
      '5a a5 03 00 06 00 01 02 01 02 03 1e aa ee',
      PING,
      '5a a5 0b 00 06 00 c0 05 35 0c 00 00 aa ee',
      'flushCfg',
      'dfeDataOutputMode 1',
      'adcCfg 2 1',
    ]);
    expect(heard.slice(-5)).toEqual(['frameCfg 0 0 16 0 50 1 0', START, 'sensorStart', 'sensorStop', STOP]);
    expect(heard.join()).not.toMatch(/[%\r]/);
    expect(rig.got.warnings).toEqual([]);
  });

  test.skipIf(lacksShared('captures/dca1000-packets'))("a real card's packets make its frame", async () => {
    const rig = await bench({ changes: { frameCfg: '0 0 16 1 50 1 0' } });
    await rig.started();
    const packets = datagramsOf('test_one_frame').map(({ bytes }) => bytes);
    rig.send(packets);
    // The .cfg asks for one frame, so the source ends.
    await rig.done;
    expect(rig.got.frames.map(({ data }) => data)).toEqual([
      Buffer.concat(packets.map((packet) => packet.subarray(10))),
    ]);
    expect(rig.heard.slice(-2)).toEqual(['sensorStop', STOP]);
  });

  test('a lost packet costs its frame, a late one nothing, and times keep the frame period', async () => {
    const rig = await bench();
    await rig.started();
    const packets = packetsOf(STREAM.subarray(0, 8 * 16384));
    rig.send(packets.with(3, packets[5]).with(5, packets[3]).toSpliced(15, 1));
    rig.send(packetsOf(STREAM.subarray(8 * 16384, 9 * 16384), 8 * 16384));
    await until(() => rig.got.frames.length === 8);
    expect(rig.got.frames.map(({ number }) => number)).toEqual([0, 2, 3, 4, 5, 6, 7, 8]);
    for (const { number, data } of rig.got.frames) expect(data.equals(frameOf(number))).toBe(true);
    expect(rig.got).toMatchObject({ damaged: ['frame 1 lacks 1456 of its 16384 bytes'], lost: 0 });
    expect(rig.got.frames[1].time - rig.got.frames[0].time).toBeCloseTo(0.1, 2);
  });

  test('a line that the board refuses is named, and one that its firmware lacks is skipped', async () => {
    const answers = {
      calibData: "'calibData' is not recognized as a CLI command\n\r",
      profileCfg: 'Error: Invalid usage of the CLI command\n\rError -1\n\r',
    };
    const rig = await bench({ answers });
    await expect(rig.done).rejects.toThrow(
      /my.cfg:\d+: profileCfg: .*Invalid usage of the CLI command; Error -1/,
    );
    expect(rig.got.warnings).toEqual([expect.stringMatching(/calibData: skipped/)]);
    expect(rig.heard).not.toContain(START);
  });

  test('Done after Ignored is no success', async () => {
    const adcbufCfg = 'Ignored: This command is not allowed after sensor has started\n\rDone\n\r';
    const rig = await bench({ answers: { adcbufCfg } });
    await until(() => /adcbufCfg: .*Ignored/.test(details(rig)));
    expect(rig.heard).not.toContain('sensorStart');
  });

  test('a board that was reset is set up again, and no descriptor leaks', async () => {
    const rig = await bench();
    const open = [];
    for (let life = 1; life <= 5; life++) {
      await rig.started(life);
      rig.send(packetsOf(STREAM.subarray(0, 20000)));
      await until(() => rig.got.frames.length === life);
      open.push(readdirSync('/dev/fd').length);
      await rig.demo.link.write(Buffer.from('\n\r***\n\rxWR68xx MMW Demo\n\r***\n\rmmwDemo:/>'));
    }
    // Each life gave a whole frame and a cut one.
    expect(rig.got.frames.map(({ number }) => number)).toEqual([0, 2, 4, 6, 8]);
    expect(open.at(-1)).toBeLessThanOrEqual(open[0]);
    expect(rig.got.frames.every(({ data }) => data.equals(frameOf(0)))).toBe(true);
    expect(rig.got.states).toContainEqual({
      state: 'reconnecting',
      detail: expect.stringContaining('was reset'),
    });
  });

  test("silence is reported with the card's own reason, and then both are restarted", async () => {
    const rig = await bench({
      settings: { timeout: 0.3 },
      answers: { '05': () => ['5a a5 0a 00 01 00 aa ee', START] },
    });
    await rig.started(2);
    expect(rig.got.states).toContainEqual({
      state: 'silent',
      detail: expect.stringContaining('no LVDS data'),
    });
  });
});

describe('the card alone', () => {
  test('is asked again while it is deaf, and is told of four lanes and narrow words', async () => {
    let pings = 0;
    const changes = { ...AT_77_GHZ, adcCfg: '0 1', lvdsStreamCfg: null };
    const answers = { '09': () => (pings++ < 2 ? [] : [PING]) };
    const rig = await bench({ cli: false, changes, answers, settings: { board: 'iwr1443boost' } });
    await rig.started();
    expect(rig.got.warnings).toContainEqual(expect.stringContaining('raw streaming is off'));
    expect(rig.heard).toContain('5a a5 03 00 06 00 01 01 01 02 01 1e aa ee');
    rig.send(packetsOf(Buffer.alloc(16 * 128 * 16, hex('0100 0000 0000 0000 ff0f 0000 0000 0000'))));
    await until(() => rig.got.frames.length === 1);
    expect(rig.got.frames[0].data.equals(Buffer.alloc(16 * 128 * 4, hex('0100 ffff')))).toBe(true);
  });

  test.for([
    ['does not answer', { '09': () => [] }],
    ['refused the configure command', { '03': () => ['5a a5 03 00 01 00 aa ee'] }],
    ['playback FPGA image', { '0e': () => ['5a a5 0e 00 02 44 aa ee'] }],
  ])('%s', async ([message, answers]) => {
    const rig = await bench({ cli: false, answers });
    await until(() => details(rig).includes(message));
    expect(rig.heard).not.toContain(START);
  });

  test.for([
    ['does not count from zero', (rig) => rig.send(packetsOf(STREAM.subarray(0, 120_000), 1_000_000))],
    ['has overflowed', (rig) => rig.report('00 02')],
  ])('is reset when it %s, since frames would be cut at the wrong place', async ([, fault]) => {
    const rig = await bench({ cli: false });
    await rig.started();
    fault(rig);
    await until(() => rig.count(RESET) > 0);
    expect(rig.got.frames).toEqual([]);
  });

  test('warns when the chip was running first', async () => {
    const rig = await bench({ cli: false, changes: { frameCfg: '0 0 16 0 30000 1 0' } });
    await rig.started();
    rig.send(packetsOf(frameOf(0)));
    await until(() => rig.got.warnings.length > 0);
    expect(rig.got.warnings).toEqual([expect.stringContaining('running before the DCA1000')]);
  });
});

test('a port in use is named', async () => {
  const source = await tiSettings(SMALL);
  await udpSocket(source.dataPort);
  const running = startSource(parseConfig({ source }));
  await until(() => details(running));
  expect(details(running)).toContain(`UDP ${LOOPBACK}:${source.dataPort}: another program has that port`);
});

test.for([
  [{ lvdsStreamCfg: '-1 0 0 0' }, {}, /my.cfg:\d+: .*raw streaming is off.*"lvdsStreamCfg -1 0 1 0"/],
  [{ lvdsStreamCfg: null }, {}, /raw streaming is off.*Add "lvdsStreamCfg -1 0 1 0"/],
  [
    { frameCfg: '0 2 32 0 4 1 0', profileCfg: '0 60.25 1 6 40 0 0 48 1 128 4000 0 0 30' },
    {},
    /196608 bytes every 0.004 s is 49.2 MB\/s.*25 µs allows 39.9 MB\/s. Lower source.packetGap/,
  ],
  [{ compRangeBiasAndRxChanPhase: `0 ${'1.0000000000 0.0000000000 '.repeat(12)}` }, {}, /at most 255 bytes/],
  [{}, { radar: { chirpsPerTx: 16 } }, /96 chirps × 4 RX × 128 samples.*48 chirps × 4 RX × 128 samples/],
])(
  'a profile that cannot stream is refused before anything is opened (%#)',
  async ([changes, rest, message]) => {
    const config = parseConfig({ source: await tiSettings(changes, { cli: 'unused' }), ...rest });
    expect(() => openSource(config)).toThrow(message);
    expect(() => openSource(config)).toThrow(ConfigError);
  },
);
