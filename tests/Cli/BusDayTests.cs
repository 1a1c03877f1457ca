using System.Globalization;

namespace TopologyDsl.Tests.Cli;

/// <summary>A real day of buses gives the transitions that GEOS gives for each bus alone, in whatever order its rows come.</summary>
public class BusDayTests : ToolTests
{
    private const int WaitInHours = 5;

    private const string Rules = """
        space geographic
        layer zones: polygon
        layer buses: point OPTIONS
        rule In:    zones contains buses
        rule Dwell: zones contains buses for 5 min
        """;

    private static readonly string[] Recorded = File.ReadAllLines(Repository.PathOf("data/buses.csv"));
    private static readonly string[] Expected = File.ReadAllLines(Repository.PathOf("tests/Data/buses.csv"));

    [Theory]
    [InlineData("recorded", "")]
    [InlineData("by time", "")]
    [InlineData("by bus", "")]
    [InlineData("reversed", "")]
    [InlineData("shuffled", "")]
    [InlineData("shuffled", "tracked")]
    public void The_order_of_a_table_s_rows_does_not_matter(string order, string options)
    {
        var random = new Random(1);
        var rows = Recorded.Skip(1);
        rows = order switch
        {
            "by time" => rows.OrderBy(TimeOf),
            "by bus" => rows.OrderBy(BusOf).ThenBy(TimeOf),
            "reversed" => rows.Reverse(),
            "shuffled" => rows.OrderBy(_ => random.Next()),
            _ => rows,
        };

        var result = Replay(options, [Recorded[0], .. rows]);

        AssertExpected(result);
        Assert.Equal(order != "by time", result.Error.Contains("49,081 rows were sorted", StringComparison.Ordinal));
    }

    [Fact]
    public void Outages_of_up_to_four_hours_change_nothing_on_a_tracked_layer()
    {
        var random = new Random(2);
        var end = Recorded.Skip(1).Max(TimeOf);
        List<string> rows = [$"{Recorded[0]},uploaded"];
        foreach (var bus in Recorded.Skip(1).OrderBy(TimeOf).GroupBy(BusOf))
        {
            var back = DateTimeOffset.MinValue;
            var last = bus.Max(TimeOf);
            foreach (string row in bus)
            {
                if (TimeOf(row) > back)
                    back = TimeOf(row).AddSeconds(random.Next(40) == 0 ? random.Next(4 * 3600) : 0);
                rows.Add($"{row},{(back > last ? last : back):O}");
            }
        }

        // The day's last timers are due on the buses' own clocks, which run on only after the wait.
        rows.Add($"far away,{end.AddHours(WaitInHours):O},0,0,0,0,");
        AssertExpected(Replay($"tracked wait {WaitInHours} h", rows, "--column", "received=uploaded"));
    }

    private static string BusOf(string row) => row.Split(',')[0];

    private static DateTimeOffset TimeOf(string row) => DateTimeOffset.Parse(row.Split(',')[1], CultureInfo.InvariantCulture);

    private static void AssertExpected(ProcessResult result)
    {
        Assert.True(result.ExitCode == 0, result.Error);
        string[] lines = result.Output.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(Expected, lines.Skip(1).Order(StringComparer.Ordinal).Prepend(lines[0]));
    }

    private ProcessResult Replay(string options, IEnumerable<string> rows, params string[] more) =>
        Topo([
            "run",
            Write("r.topo", Rules.Replace("OPTIONS", options, StringComparison.Ordinal)),
            $"--layer=zones={Repository.PathOf("data/bus-zones.geojson")}",
            $"--feed=buses={Write("buses.csv", string.Join('\n', rows))}",
            "--format=csv",
            .. more,
        ]);
}
