namespace TopologyDsl.Tests.Cli;

/// <summary>Feeds with wrong, late and disordered times, and what the state keeps of them.</summary>
public class FeedTests : ToolTests
{
    private const string Square = "POLYGON ((0 0,9 0,9 9,0 9,0 0))";

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void One_row_from_2099_is_a_bad_record_and_moves_no_clock(int place)
    {
        List<string> rows = ["a,2020-01-01T12:00:00Z,5,5", "a,2020-01-01T12:01:00Z,15,5"];
        rows.Insert(place, "b,2099-01-01T00:00:00Z,50,5");
        string table = $"id,time,x,y\n{string.Join('\n', rows)}";

        AssertRefused(Run("expire 10 min", table, "--order", "arrival"), $"line {place + 2}", "2099", "30 days");
        Assert.Equal(["12:00:00 enter a", "12:01:00 exit a"], Events(Run("expire 10 min", table, "--order", "arrival", "--skip-bad")));
        Assert.Equal(["12:00:00 enter a", "12:01:00 exit a"], Events(Run("expire 10 min", table, "--skip-bad")));
    }

    [Fact]
    public void Rows_that_are_dropped_or_judged_at_another_time_are_told_of()
    {
        var result = Run("", "id,time,x,y\na,20,5,5\na,10,15,5\nb,15,5,5", "--order", "arrival");

        Assert.Equal(["00:00:20 enter a", "00:00:20 enter b"], Events(result));
        Assert.Contains("1 row of 'cars' came after a later one of the same id, and was dropped as late", result.Error);
        Assert.Contains("1 row of 'cars' was judged at the clock's time", result.Error);
    }

    [Fact]
    public void Sorting_keeps_the_file_s_order_among_rows_of_one_time() =>
        Assert.Equal(["00:00:10 enter a", "00:00:20 exit a"], Events(Run("", "id,time,x,y\na,20,5,5\na,20,15,5\na,10,15,5\na,10,5,5")));

    [Fact]
    public void Held_fixes_are_judged_at_the_end_unless_a_state_keeps_them()
    {
        const string First = "id,time,x,y\na,20,15,5";
        const string Second = "id,time,x,y\na,10,5,5\nb,100,50,5";

        Assert.Equal(["00:00:10 enter a"], Events(Run("tracked reorder 30 s", "id,time,x,y\na,10,5,5")));
        Assert.Empty(Events(Run("tracked reorder 30 s", First, "--state", PathOf("state"))));
        Assert.Equal(["00:00:10 enter a", "00:00:20 exit a"], Events(Run("tracked reorder 30 s", Second, "--state", PathOf("state"))));
    }

    [Fact]
    public void Details_give_the_position_the_fields_and_the_time_since_the_enter()
    {
        var exit = Lines(Run("tracked { speed: number }", "id,time,x,y,speed\na,10,5,5,1\na,25,15,6,2", "--details"))[1];

        Assert.EndsWith(
            """
            "sourceFields":{},"targetFields":{"speed":2},"position":[15,6],"duration":15}
            """,
            exit.GetRawText()
        );
    }

    [Fact]
    public void A_bad_row_leaves_a_state_that_follows_the_printed_events()
    {
        var broken = Run("", "id,time,x,y\na,10,5,5\nb,20,5,5\nc,30,five,5", "--state", PathOf("state"));
        var resumed = Run("", "id,time,x,y\nc,30,5,5", "--state", PathOf("state"));

        Assert.Equal((2, 1), (broken.ExitCode, broken.Output.Count('\n')));
        Assert.Equal(["00:00:20 enter b", "00:00:30 enter c"], Events(resumed));
    }

    [Fact]
    public void A_report_may_not_take_the_state_s_path() =>
        AssertRefused(Run("", "id,time,x,y", "--state", PathOf("s"), "--report", PathOf("./s")), "state");

    [Theory]
    [InlineData("id,wkt\nz,\"POLYGON ((0 0,9\"\ny,\"POLYGON ((20 0,29 0,29 9,20 0))\"", 0)]
    [InlineData("id,wkt\ny,\"POLYGON ((20 0,29 0,29 9,20 0))\"", 1)]
    public void A_skipped_zone_keeps_its_stored_shape_and_a_missing_one_is_removed(string zones, int exits)
    {
        Run("", "id,time,x,y\na,10,5,5", "--state", PathOf("state"));

        var resumed = Topo("run", PathOf("r.topo"), "--layer", $"zones={Write("z.csv", zones)}", "--state", PathOf("state"), "--skip-bad");

        Assert.Equal(exits, Lines(resumed).Length);
    }

    private static IEnumerable<string> Events(ProcessResult result) =>
        Lines(result)
            .Select(line => $"{line.GetProperty("time").GetString()![11..19]} {line.GetProperty("event")} {line.GetProperty("target")}");

    private ProcessResult Run(string options, string table, params string[] more) =>
        Topo([
            "run",
            Write("r.topo", $"space planar layer zones: polygon layer cars: point {options} rule In: zones contains cars"),
            $"--layer=zones={Write("zones.csv", $"id,wkt\nz,\"{Square}\"")}",
            $"--feed=cars={Write("cars.csv", table)}",
            .. more,
        ]);
}
