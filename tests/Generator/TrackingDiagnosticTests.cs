using Microsoft.CodeAnalysis;

namespace TopologyDsl.Tests.Generator;

public class TrackingDiagnosticTests
{
    private const string Head = """
        space planar in m
        layer zones: polygon { slack: number }
        layer gates: line
        layer plain: point
        layer cars: point tracked { error: number? }

        """;

    [Theory]
    [InlineData("layer l: polygon tracked", "only to point and point3d layers")]
    [InlineData("layer l: point wait 1 min", "Add 'tracked' to the layer 'l'")]
    [InlineData("layer l: point { a: number } ignore when a > 1", "Add 'tracked' to the layer 'l'")]
    [InlineData("layer l: point tracked { a: number } ignore when b > 1", "'b'")]
    [InlineData("layer l: point tracked ignore jumps over 0 km/h", "more than zero")]
    [InlineData("layer l: point tracked ignore jumps over 50 kph", "km/h")]
    [InlineData("rule R: zones contains plain for 2 fixes", "needs a tracked layer")]
    [InlineData("rule R: zones contains cars for 2.5 fixes", "whole number")]
    [InlineData("rule R: zones contains at least 2 cars for 2 fixes", "no fixes of its own")]
    [InlineData("rule R: zones contains plain accuracy 5 m", "needs a tracked layer")]
    [InlineData("rule R: zones contains cars accuracy zones.slack m", "belongs to a fix")]
    [InlineData("rule R: zones contains cars accuracy 5 m swept", "write two rules")]
    [InlineData("rule R: cars as a within 5 m of cars as b accuracy 5 m", "one tracked side")]
    [InlineData("rule R: zones contains cars swept leftward", "a line intersects a point")]
    [InlineData("rule R: gates intersects cars swept rightward for 1 s", "lasts no time")]
    public void A_mistake_gives_one_error_on_its_line_that_says_what_to_do(string statement, string advice)
    {
        var error = Assert.Single(Build.Topo(Head + statement).Reported, each => each.Severity == DiagnosticSeverity.Error);

        Assert.Contains(advice, error.GetMessage(null));
        Assert.Equal(5, error.Location.GetLineSpan().StartLinePosition.Line);
    }
}
