// Not one of uPlot's files: it gives tsc the package's types for the copy beside it.
import uPlot from "uplot";
export default uPlot;
