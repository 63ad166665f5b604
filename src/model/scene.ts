export interface Scene {
  seed: number;
}
