// Prints what the glTF validator says of a file, and each mesh's box as three.js plays it.
import fs from "fs";
import { createRequire } from "module";
import { pathToFileURL } from "url";

const require = createRequire(process.cwd() + "/");
const load = (file) => import(pathToFileURL(`node_modules/three/${file}`));
const { AnimationMixer, Box3, LoopOnce } = await load("build/three.module.js");
const { GLTFLoader } = await load("examples/jsm/loaders/GLTFLoader.js");

const bytes = new Uint8Array(fs.readFileSync(process.argv[2]));
const { issues } = await require("gltf-validator").validateBytes(bytes);
const { scene, animations } = await new GLTFLoader().parseAsync(bytes.buffer, "");
const mixer = new AnimationMixer(scene);
for (const clip of animations) {
  Object.assign(mixer.clipAction(clip), { loop: LoopOnce, clampWhenFinished: true }).play();
}
const shots = process.argv.slice(3).map((seconds) => {
  mixer.setTime(Number(seconds));
  scene.updateMatrixWorld(true);
  const found = { boxes: [], cameras: [] };
  scene.traverse((each) => {
    if (each.isCamera) found.cameras.push(each.matrixWorld.elements.slice());
    if (!each.isMesh) return;
    const box = new Box3();
    const point = each.position.clone();
    for (let index = 0; index < each.geometry.attributes.position.count; index++) {
      box.expandByPoint(each.getVertexPosition(index, point).applyMatrix4(each.matrixWorld));
    }
    found.boxes.push([box.min.toArray(), box.max.toArray()]);
  });
  return found;
});
const errors = issues.messages.filter((each) => each.severity === 0);
console.log(JSON.stringify({ errors, clips: animations.length, shots }));
