using System.Diagnostics;

namespace TopologyDsl.Tests.Cli;

/// <summary>The tool as a process of its own, on a pipe that stays open.</summary>
public class LivePipeTests : ToolTests
{
    private const string Zone = """{"layer":"zones","id":"z","geometry":"POLYGON ((0 0,9 0,9 9,0 9,0 0))"}""";

    private static CancellationToken Patience => new CancellationTokenSource(TimeSpan.FromMinutes(2)).Token;

    [Fact]
    public async Task A_killed_run_has_saved_what_it_printed_and_blocks_no_other_although_it_did_while_it_lived()
    {
        string rules = RulesWith("zones contains cars");
        using var tool = Start(rules, "--idle", "50ms", "--state", PathOf("state"));
        await Send(tool, Zone, Car("a", 5, time: 10));
        Assert.Contains("\"enter\"", await tool.StandardOutput.ReadLineAsync(Patience));
        AssertRefused(Topo("run", rules, "--feed", "-", "--state", PathOf("state")), "Another run");

        for (var patience = Patience; !HasSaved("a");)
            await Task.Delay(100, patience);
        tool.Kill();
        await tool.WaitForExitAsync(Patience);

        var resumed = TopoWithInput(Car("a", 15, time: 20), "run", rules, "--feed", "-", "--state", PathOf("state"));
        Assert.Equal("exit", Assert.Single(Lines(resumed)).GetProperty("event").GetString());

        bool HasSaved(string car)
        {
            if (!File.Exists(PathOf("state")))
                return false;
            File.Copy(PathOf("state"), PathOf("copy"), overwrite: true);
            return Lines(TopoWithInput(Car(car, 15, time: 20), "run", rules, "--feed", "-", "--state", PathOf("copy"))).Length == 1;
        }
    }

    [SkippableFact]
    public async Task A_stop_inside_a_timestamp_leaves_its_rows_for_the_next_run_after_a_hint_about_the_wait()
    {
        Skip.If(OperatingSystem.IsWindows(), "It needs POSIX signals.");
        string rules = RulesWith("zones contains at least 1 cars");
        using var tool = Start(rules, "--state", PathOf("state"));
        await Send(tool, Zone, Car("a", 5, time: 10), Car("a", 15, time: 20));
        Assert.Contains("--idle", await tool.StandardError.ReadLineAsync(Patience));

        using (var kill = Process.Start("sh", ["-c", $"kill -TERM {tool.Id}"]))
            await kill.WaitForExitAsync(Patience);
        await tool.WaitForExitAsync(Patience);

        Assert.DoesNotContain("exit", await tool.StandardOutput.ReadToEndAsync(Patience));
        Assert.Empty(Lines(TopoWithInput(Car("b", 5, time: 20), "run", rules, "--feed", "-", "--state", PathOf("state"))));
        Assert.Single(Lines(TopoWithInput(Car("b", 15, time: 30), "run", rules, "--feed", "-", "--state", PathOf("state"))));
    }

    [Fact]
    public async Task On_the_wall_clock_a_timer_fires_while_the_feed_is_silent()
    {
        using var tool = Start(RulesWith("zones contains cars for 300 ms"), "--clock", "wall");

        await Send(tool, Zone, """{"layer":"cars","id":"a","geometry":"POINT (5 5)"}""");

        Assert.Contains("\"enter\"", await tool.StandardOutput.ReadLineAsync(Patience));
        tool.StandardInput.Close();
        await tool.WaitForExitAsync(Patience);
        Assert.Equal(0, tool.ExitCode);
    }

    private static string Car(string id, int x, int time) =>
        $$"""{"layer":"cars","id":"{{id}}","time":{{time}},"geometry":"POINT ({{x}} 5)"}""";

    private static Process Start(string rules, params string[] more) =>
        Process.Start(CommandTests.Process(["run", rules, "--feed", "-", .. more]))!;

    private static Task Send(Process tool, params string[] rows) => tool.StandardInput.WriteLineAsync(string.Join('\n', rows));

    private string RulesWith(string condition) =>
        Write("r.topo", $"space planar layer zones: polygon layer cars: point rule R: {condition}");
}
