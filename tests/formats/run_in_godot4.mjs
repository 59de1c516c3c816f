// node run_in_godot4.mjs MODULES PROJECT: runs PROJECT/main.gd in a WebAssembly build of Godot 4.
import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [modules, project] = process.argv.slice(2);
const build = join(modules, "@ringozz/godot-web-wasm32/gen/godot.web.template_release.wasm32.nothreads");

// The build expects a browser, and these are all of one that it touches with no display.
globalThis.navigator ??= { userAgent: "node", language: "en", languages: ["en"] };
const start = (await import(pathToFileURL(`${build}.js`))).default;
const engine = await start({ noInitialRun: true, wasmBinary: readFileSync(`${build}.wasm`) });
globalThis.window = { alert: console.error };
engine.initConfig({ locale: "en", canvas: { style: {} }, onExit() {} });

const files = readdirSync(project, { recursive: true }).filter((name) => statSync(join(project, name)).isFile());
for (const name of files) engine.copyToFS(`/project/${name}`, readFileSync(join(project, name)));
engine.callMain(["--headless", "--path", "/project", "--script", "res://main.gd"]);
