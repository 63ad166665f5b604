// Letters as pen strokes, so that a plot needs no font on the machine.

export type Point = [number, number];

/**
 * The baseline is y = 0, small letters reach 7 and tall ones 10. Strokes are parted by "|". A stroke is a list
 * of points "x,y" and arcs "x,y,rx,ry,from,to", with angles in degrees, anticlockwise.
 */
const BOWL = '2.6,3.5,2.6,3.5,0,360';
const ARCH = '2.5,4.6,2.5,2.4,180,0';
const STROKES: Record<string, string | undefined> = {
  '0': '2.8,5,2.8,5,0,360',
  '1': '1,8 3.4,10 3.4,0',
  '2': '2.8,7.4,2.6,2.6,165,-35 0,0 5.6,0',
  '3': '2.7,7.7,2.4,2.3,155,-100 2.7,2.7,2.8,2.7,100,-160',
  '4': '4.3,0 4.3,10 0,3 5.8,3',
  '5': '5.1,10 1,10 2.6,3.2,3,3.2,130,-150',
  '6': '2.8,3.1,2.8,3.1,0,360|3.4,4,3.4,6,65,190',
  '7': '0,10 5.6,10 1.8,0',
  '8': '2.8,7.7,2.4,2.3,0,360|2.8,2.7,2.8,2.7,0,360',
  '9': '2.8,6.9,2.8,3.1,0,360|2.2,6,3.4,6,10,-115',
  a: `${BOWL}|5.2,7 5.2,0`,
  b: `${BOWL}|0,10 0,0`,
  c: '2.8,3.5,2.8,3.5,45,315',
  d: `${BOWL}|5.2,10 5.2,0`,
  e: '0,3.7 2.7,3.5,2.7,3.5,3,320',
  f: '3,8.3,1.8,1.8,70,180 1.2,0|0,7 3.2,7',
  g: `${BOWL}|5.2,7 2.7,-0.6,2.5,2.3,0,-150`,
  h: `0,10 0,0|${ARCH} 5,0`,
  i: '0.2,7 0.2,0|0.2,9.6 0.2,9.9',
  k: '0,10 0,0|4.2,7 0,2.6|1.6,4.2 4.6,0',
  l: '0.2,10 0.2,0',
  m: '0,7 0,0|2,5,2,2,180,0 4,0|6,5,2,2,180,0 8,0',
  n: `0,7 0,0|${ARCH} 5,0`,
  o: BOWL,
  p: `${BOWL}|0,7 0,-3`,
  r: '0,7 0,0|2.7,4.2,2.7,2.8,180,80',
  s: '2.3,5.3,2.1,1.7,30,260 2.3,1.8,2.3,1.8,80,-155',
  t: '1.2,9.2 2.7,1.5,1.5,1.5,180,290|0,7 3.3,7',
  u: '0,7 2.5,2.4,2.5,2.4,180,360|5,7 5,0',
  v: '0,7 2.6,0 5.2,7',
  w: '0,7 1.9,0 3.9,6.6 5.9,0 7.8,7',
  x: '0,7 4.8,0|4.8,7 0,0',
  y: '0,7 2.6,0|5.2,7 1.6,-2.7 0.5,-3',
  z: '0,7 4.6,7 0,0 4.8,0',
  B: '0,0 0,10 3,7.7,2.4,2.3,90,-90 0,5.4 3.2,2.7,2.7,2.7,90,-90 0,0',
  D: '0,0 0,10 2.4,5,4.2,5,90,-90 0,0',
  R: '0,0 0,10 3,7.3,2.7,2.7,90,-90 0,4.6|3,4.6 6,0',
  T: '0,10 7,10|3.5,10 3.5,0',
  '(': '4,4,4,8,125,235',
  ')': '-2.3,4,4,8,55,-55',
  '-': '0,4.2 4,4.2',
  '+': '0,4.2 5,4.2|2.5,6.7 2.5,1.7',
  '.': '0.3,0 0.3,0.4',
  ',': '0.7,0.6 0,-1.8',
  '/': '0,-1 3.6,10',
  '°': '1.7,8.3,1.7,1.7,0,360',
};
const SPACING = 2.2;
const SPACE_WIDTH = 2;
const ARC_STEP = 15;

function pointsOf(piece: string): Point[] {
  const [x, y, rx, ry, from, to] = piece.split(',').map(Number);
  if (rx === undefined) return [[x, y]];
  const steps = Math.ceil(Math.abs(to - from) / ARC_STEP);
  return Array.from({ length: steps + 1 }, (_, i) => {
    const angle = ((from + ((to - from) * i) / steps) * Math.PI) / 180;
    return [x + rx * Math.cos(angle), y + ry * Math.sin(angle)];
  });
}

/** In units of a tenth of a tall letter, from the left of the baseline, with y up. */
export function strokesOf(text: string): { strokes: Point[][]; width: number } {
  const strokes: Point[][] = [];
  let left = 0;
  for (const character of text) {
    const glyph = STROKES[character]?.split('|').map((stroke) => stroke.split(' ').flatMap(pointsOf));
    for (const stroke of glyph ?? []) strokes.push(stroke.map(([x, y]) => [left + x, y]));
    const width = /\d/.test(character) ? 5.6 : Math.max(...(glyph?.flat().map(([x]) => x) ?? [SPACE_WIDTH]));
    left += width + SPACING;
  }
  return { strokes, width: left - SPACING };
}
