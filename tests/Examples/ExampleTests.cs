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

    private static string Run(string example, params string[] arguments)
    {
        var result = Repository.Run(Repository.Dotnet([Repository.Program(example), .. arguments]));
        Assert.Equal((0, ""), (result.ExitCode, result.Error));
        return result.Output;
    }
}
