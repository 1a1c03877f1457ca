namespace TopologyDsl.Tests.Examples;

public class ExampleTests
{
    [Fact]
    public void StormWatch_gives_the_transitions_of_GEOS_and_GeographicLib() =>
        Assert.Equal(File.ReadAllText(Repository.PathOf("tests/Data/storm-watch.csv")), Run("StormWatch", "--csv"));

    [Fact]
    public void StormWatch_follows_Katrina_from_Florida_to_Kentucky() =>
        Assert.Matches("(?s)reaches Florida.*reaches Louisiana.*reaches Kentucky.*2,865 transitions", Run("StormWatch"));

    [Fact]
    public void Airspace_reports_the_intrusion_and_the_conflict_but_not_the_drone_overhead()
    {
        string output = Run("Airspace");

        Assert.Matches("(?s)courier enters the heliport approach.*courier leaves the heliport approach", output);
        Assert.Contains("courier and survey are within 50 m", output);
        Assert.DoesNotContain("weather", output);
    }

    [Fact]
    public void Transit_finds_the_calls_of_a_punctual_feed_despite_outages()
    {
        int exits = File.ReadLines(Repository.PathOf("tests/Data/buses.csv"))
            .Count(row => row.Contains(",In,exit,", StringComparison.Ordinal));

        string output = Run("Transit");

        Assert.Contains(
            FormattableString.Invariant(
                $"They give {exits:N0} calls at stops. A punctual feed gives {exits:N0}, and {exits:N0} are the same."
            ),
            output
        );
        Assert.Matches(@"stop-\d+ +\d+ min from \d\d:\d\d, until bus \d+ on route \d+", output);
    }

    private static string Run(string example, params string[] arguments)
    {
        var result = Repository.Run(Repository.Dotnet([Repository.Program(example), .. arguments]));
        Assert.Equal((0, ""), (result.ExitCode, result.Error));
        return result.Output;
    }
}
