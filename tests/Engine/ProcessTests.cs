using Microsoft.CodeAnalysis;
using TopologyDsl.Tests.Cli;

namespace TopologyDsl.Tests.Engine;

/// <summary>Conditions that hold for a whole process, and so are tried in one of their own.</summary>
public class ProcessTests : ToolTests
{
    private const string Setting = """
        using System;
        using System.IO;
        using NetTopologySuite;
        using NetTopologySuite.Geometries;
        using TopologyDsl;

        static Polygon Box(double width) => new GeometryFactory().CreatePolygon([new(0, 0), new(width, 0), new(width, 10), new(0, 10), new(0, 0)]);
        static string Try(Action act) { try { act(); return "done"; } catch (Exception fault) { return fault.GetType().Name; } }
        var world = new G();

        """;

    [Fact]
    public void No_result_depends_on_the_shared_precision_model()
    {
        const string Program = """
            NtsGeometryServices.Instance = new(new PrecisionModel(1));
            world.Zones.Set("z", Box(10.4));
            world.Cars.Set(1, 10.2, 5);
            world.Evaluate();
            world.Save("state");
            var loaded = new G();
            loaded.Load("state");
            Console.Write($"{loaded.Evaluate().Exits} {loaded.In.MatchCount}");
            """;

        Assert.Equal("0 1", Run(Program, []));
    }

    [Fact]
    public void After_running_out_of_memory_the_engine_refuses_to_go_on()
    {
        const string Program = """
            for (int i = 0; i < 200; i++) world.Zones.Set($"{i}", Box(10));
            for (int i = 0; i < 15_000; i++) world.Cars.Set(i, 5, 5);
            string first = Try(() => world.Evaluate());
            AppContext.SetData("GCHeapHardLimit", 1UL << 32);
            GC.RefreshMemoryLimit();
            Console.Write($"{first} {Try(() => world.Evaluate())} {Try(() => world.Save(Stream.Null))} {world.Cars.Count} {Try(world.Dispose)}");
            """;

        Assert.Equal(
            "OutOfMemoryException InvalidOperationException InvalidOperationException 15000 done",
            Run(Program, new() { ["DOTNET_GCHeapHardLimit"] = "0x4000000" })
        );
    }

    [SkippableTheory]
    [InlineData("S_ISREG", "IOException True")]
    [InlineData("S_ISDIR", "IOException False")]
    public void A_sync_that_fails_is_reported(string failsFor, string expected)
    {
        Outside.Require(OperatingSystem.IsLinux() && Outside.Find("gcc") is not null, "It needs Linux and gcc.");
        string shim = $$"""
            #include <errno.h>
            #include <sys/stat.h>
            int fsync(int file) { struct stat about; fstat(file, &about); errno = EIO; return {{failsFor}}(about.st_mode) ? -1 : 0; }
            """;
        Outside.Run("gcc", "-shared", "-fPIC", "-o", PathOf("libc-shim.so"), Write("shim.c", shim));
        Write("state", "old");

        string result = Run(
            """Console.Write($"{Try(() => world.Save("state"))} {File.ReadAllText("state") == "old"}");""",
            new() { ["LD_PRELOAD"] = PathOf("libc-shim.so") }
        );

        Assert.Equal(expected, result);
    }

    private string Run(string program, Dictionary<string, string> environment)
    {
        const string Rules = "topology G space planar layer zones: polygon layer cars: point key integer rule In: zones contains cars";
        var build = new Build([new("G.topo", Rules)], [Setting + program], kind: OutputKind.ConsoleApplication);
        Assert.Empty(build.Output.Emit(PathOf("app.dll")).Diagnostics.Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error));
        Type[] used = [typeof(TopologyEngine), typeof(NetTopologySuite.Geometries.Point)];
        foreach (string library in used.Select(type => type.Assembly.Location))
            File.Copy(library, PathOf(Path.GetFileName(library)));
        Write("app.runtimeconfig.json", """{"runtimeOptions":{"framework":{"name":"Microsoft.NETCore.App","version":"10.0.0"}}}""");

        var start = Repository.Dotnet("app.dll");
        start.WorkingDirectory = PathOf("");
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        var result = Repository.Run(start);
        return result.Output + result.Error;
    }
}
