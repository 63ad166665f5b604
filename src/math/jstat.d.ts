declare module 'jstat' {
  const jStat: {
    gammaln(x: number): number;
    lowRegGamma(a: number, x: number): number;
    ibeta(x: number, a: number, b: number): number;
    erfc(x: number): number;
  };
  export default jStat;
}
