// Times three.js: load a CurvePath, measure it, and take evenly spaced points.
import fs from "fs";
import { pathToFileURL } from "url";

const library = process.env.THREE_FOLDER + "/node_modules/three/build/three.module.js";
const { CurvePath } = await import(pathToFileURL(library));
const json = JSON.parse(fs.readFileSync(process.argv[2]));
const times = [];
let points;
for (let round = 0; round < 12; round++) {
  const started = performance.now();
  points = new CurvePath().fromJSON(json).getSpacedPoints(99999);
  times.push((performance.now() - started) / 1000);
}
const sample = points.filter((_, index) => index % 2500 === 0).map((point) => [...point]);
console.log(JSON.stringify({ seconds: times.slice(3).sort((a, b) => a - b)[4], sample }));
