using System.Diagnostics;
using TopologyDsl.Tests.Cli;

namespace TopologyDsl.Tests.Serving;

/// <summary>Runs <c>topo serve</c> as a process of its own, on a rule file and a data folder of the test's own.</summary>
public abstract class ServeTests : ToolTests
{
    protected const string Rules = """
        space geographic
        layer zones: polygon { limit: number }
        layer devices: point tracked wait 1 h { speed: number? }
        rule In: zones contains devices

        """;

    protected ServeTests() => Write("rules.topo", Rules);

    private protected ProcessStartInfo StartInfo(params string[] more) =>
        ServeProcess.StartInfo(PathOf("rules.topo"), PathOf("data"), ["--clock", "feed", .. more]);

    private protected ServeProcess Serve(params string[] more) => new(StartInfo(more));
}
