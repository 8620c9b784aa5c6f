// node run.mjs SCRIPT FOLDER...: runs SCRIPT in MicroPython, with each folder on its path.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { loadMicroPython } from "@micropython/micropython-webassembly-pyscript/micropython.mjs";

const [script, ...folders] = process.argv.slice(2);
const python = await loadMicroPython();
for (const folder of folders) {
  const copy = `/${basename(folder)}`;
  python.FS.mkdir(copy);
  for (const name of readdirSync(folder).filter((name) => name.endsWith(".py"))) {
    python.FS.writeFile(`${copy}/${name}`, readFileSync(join(folder, name)));
  }
  python.runPython(`import sys; sys.path += ["/", "${copy}"]`);
}
python.runPython(readFileSync(script, "utf8"));
