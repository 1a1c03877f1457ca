using Microsoft.CodeAnalysis;

namespace TopologyDsl.Tests.Generator;

/// <summary>The user's own types of fields, in snapshots and in generated code.</summary>
public class UsersTypeTests
{
    [Theory]
    [InlineData("class Car(double speed) { public double Speed { get; } = speed * 3.6; }", "new Car(10)", "'Speed' of 36 into 129.6")]
    [InlineData(
        "class Car(double speed) { public double Speed { get; } = System.Math.Sqrt(speed); }",
        "new Car(16)",
        "'Speed' of 4 into 2"
    )]
    [InlineData("record Car(double Speed); record Tanker(double Speed, double Litres) : Car(Speed);", "new Tanker(1, 2)", "Tanker")]
    public void What_would_not_come_back_as_it_is_cannot_be_saved(string type, string value, string says) =>
        Assert.Contains(says, Assert.Throws<InvalidOperationException>(() => Saved(type, value)).Message);

    [Fact]
    public void A_constructor_that_changes_nothing_a_second_time_is_fine()
    {
        const string Type =
            "class Car(string name) { public string Name { get; } = name.Trim(); public override string ToString() => Name; }";

        Assert.Equal("a", Loaded(Type, Saved(Type, "new Car(\" a \")")));
    }

    [Fact]
    public void A_constructor_does_not_convert_a_stored_value_again()
    {
        byte[] saved = Saved("record Car(double Speed);", "new Car(36)");

        Assert.Throws<SnapshotException>(() => Loaded("class Car(double speed) { public double Speed { get; } = speed * 3.6; }", saved));
    }

    [Fact]
    public void A_new_field_that_is_stored_as_text_starts_as_its_default()
    {
        const string Grown = """
            enum Kind { Van, Bus }
            record Car(double Speed, Kind Kind, System.DateTime Seen, decimal Fare, System.Guid Tag, System.TimeSpan Late, Kind? Other)
            {
                public override string ToString() => $"{this == new Car(3, default, default, default, default, default, null)}";
            }
            """;

        Assert.Equal("True", Loaded(Grown, Saved("record Car(double Speed);", "new Car(3)")));
    }

    [Theory]
    [InlineData("class Car { public System.Collections.Generic.List<int[]> Tags { get; set; } = []; }", "'Tags' is a List<int[]>")]
    [InlineData("class Car { public double Speed { get; private set; } }", "'Speed' has neither a setter")]
    [InlineData("class Car(double speed) { public double Speed { get; } = speed * 3.6; }", "computes 'Speed'")]
    [InlineData("class Car { double _speed; public double Speed => _speed++; }", "'_speed' is private")]
    public void The_build_names_the_member_that_cannot_be_saved(string type, string says)
    {
        var warning = Assert.Single(Build.CSharp(Source(type)).Reported);

        Assert.Equal(("TOPO106", DiagnosticSeverity.Warning), (warning.Id, warning.Severity));
        Assert.Contains(says, warning.GetMessage(null));
    }

    [Theory]
    [InlineData(
        "global using Topo = TopologyDsl; global using TopoServices = System; global using TopoJit = System;",
        "record Car(double Speed);",
        "Car",
        "Speed > 1"
    )]
    [InlineData("", "record Car(double Speed);", "Car?", "Speed > 1")]
    [InlineData("", "", "string?", "Length > 1")]
    [InlineData(
        "#pragma warning disable MY002",
        "[System.Obsolete(\"\", DiagnosticId = \"MY002\")] record Car(double Speed);",
        "Car",
        "Speed > 1"
    )]
    [InlineData(
        "#pragma warning disable MY001",
        "[System.Diagnostics.CodeAnalysis.Experimental(\"MY001\")] enum Kind { A } record Car(double Speed, Kind? Kind);",
        "Car",
        "Speed > 1"
    )]
    public void Generated_code_raises_nothing_that_the_user_cannot_mend(string head, string type, string fields, string filter)
    {
        string source = $$"""
            {{head}}
            using TopologyDsl;
            {{type}}
            [Topology(Space.Planar)]
            partial class T
            {
                [Layer] public partial PolygonLayer<string> Zones { get; }
                [Layer] public partial PointLayer<string, {{fields}}> Cars { get; }
                [Rule(nameof(Zones), Relation.Contains, nameof(Cars), Where = "{{filter}}")] public partial PairRule<string, string> In { get; }
                [Rule(nameof(Cars), Where = "{{filter}}")] public partial FeatureRule<string> Alone { get; }
            }
            """;

        var build = Build.CSharp(source);

        Assert.Empty(build.FromCompiler.Concat(build.Reported).Select(diagnostic => diagnostic.ToString()));
    }

    private static string Source(string type, string value = "null!") =>
        $$"""
            using TopologyDsl;
            {{type}}
            [Topology(Space.Planar)]
            partial class T
            {
                [Layer] public partial PointLayer<string, Car> Cars { get; }
                public void Fill() => Cars.Set("a", 0, 0, {{value}});
                public override string? ToString() => Cars.GetFields("a").ToString();
            }
            """;

    private static TopologyEngine Start(string source) => (TopologyEngine)Activator.CreateInstance(Build.CSharp(source).LoadTopology())!;

    private static byte[] Saved(string type, string value)
    {
        using var engine = Start(Source(type, value));
        using var snapshot = new MemoryStream();
        engine.GetType().GetMethod("Fill")!.Invoke(engine, null);
        engine.Save(snapshot);
        return snapshot.ToArray();
    }

    private static string? Loaded(string type, byte[] snapshot)
    {
        using var engine = Start(Source(type));
        engine.Load(new MemoryStream(snapshot));
        return engine.ToString();
    }
}
