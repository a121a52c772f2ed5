using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Uwb.Sdr.Tests;

/// <summary>Holds each project's folders to one order, which docs/architecture.md explains.</summary>
public class ArchitectureTests
{
    // From the bottom up. A file may use only its own folder and those before it; "." is the project's own folder.
    private static readonly Dictionary<string, string> Layers = new()
    {
        ["Phy"] = "Vectors Format Samples Mapping Coding Coding/Ldpc Ofdm Estimation Interference SpaceTime "
            + "SpaceTime/Sfbc SpaceTime/Fdiff UserCodes Iterative Framing Sync Receiving .",
        ["Radio"] = "Diagnostics Files Arrays Streams Profiles Soapy Recordings",
        ["Pipeline"] = "Codes Stages Statistics Stretches Streaming Transfer Link Checks",
        ["Loopback"] = "Kernels Settings Channels Impairments Interference Emulator",
        ["Lab"] = "Simulation Sweeps Plots Experiments Experiments/Models Experiments/Papers Experiments/Results "
            + "Benchmarks Sounding Survey Inspecting Live Reports Outputs Runs",
        ["Cli"] = "Errors Scope Options Output Commands .",
    };

    public static TheoryData<string> Projects => [.. Layers.Keys];

    [Theory]
    [MemberData(nameof(Projects))]
    public void Folders_point_one_way_and_name_their_internal_types(string project) =>
        Assert.Empty(Faults(project, Layers[project].Split(' '), Sources(project)));

    [Fact]
    public void A_use_against_the_order_is_found_and_so_is_a_misplaced_type()
    {
        SyntaxTree[] files =
        [
            CSharpSyntaxTree.ParseText("namespace Uwb.Sdr.X; public class Top { public const int N = 1; }", path: "High/Top.cs"),
            CSharpSyntaxTree.ParseText("namespace Uwb.Sdr.X.Low; class Bottom { int _n = Top.N; }", path: "Low/Bottom.cs"),
            CSharpSyntaxTree.ParseText("namespace Uwb.Sdr.X; class Stray { int Top => 1; int Twice => 2 * Top; }", path: "Low/Stray.cs"),
        ];
        string[] expected = ["Low/Bottom.cs uses Top, which is in the higher folder High", "Low/Stray.cs should be in Uwb.Sdr.X.Low"];
        Assert.Equal(expected, Faults("X", ["Low", "High"], files).Order());
    }

    [Theory]
    [InlineData(typeof(LinkMode))]
    [InlineData(typeof(SoapyRadio))]
    [InlineData(typeof(Receiver))]
    [InlineData(typeof(EmulatedChannel))]
    public void The_command_sees_only_what_any_program_sees_of_a_library(Type anyOfIt)
    {
        IEnumerable<InternalsVisibleToAttribute> friends = anyOfIt.Assembly.GetCustomAttributes<InternalsVisibleToAttribute>();
        Assert.DoesNotContain(friends, friend => friend.AssemblyName == "uwb");
    }

    private static SyntaxTree[] Sources(string project)
    {
        string root = Path.Combine(Scratch.Repository, "src", project);
        IEnumerable<string> paths = Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(root, path).Replace('\\', '/'))
            .Where(path => !path.StartsWith("obj/", StringComparison.Ordinal));
        return [.. paths.Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(Path.Combine(root, path)), path: path))];
    }

    private static string Folder(SyntaxTree file) => file.FilePath.Contains('/') ? file.FilePath[..file.FilePath.LastIndexOf('/')] : ".";

    private static IEnumerable<MemberDeclarationSyntax> Types(SyntaxTree file) =>
        file.GetCompilationUnitRoot().Members.OfType<BaseNamespaceDeclarationSyntax>().SelectMany(space => space.Members);

    private static IEnumerable<string> Faults(string project, string[] order, SyntaxTree[] files)
    {
        var compilation = CSharpCompilation.Create(project, files, [MetadataReference.CreateFromFile(typeof(object).Assembly.Location)]);
        foreach (SyntaxTree file in files)
        {
            int layer = Array.IndexOf(order, Folder(file));
            if (layer < 0)
                yield return $"{file.FilePath} is in a folder that has no place in the order";
            if (MisplacedType(project, file) is string fault)
                yield return fault;

            SyntaxTree[] higher = [.. files.Where(other => Array.IndexOf(order, Folder(other)) > layer)];
            foreach (string use in UsesOf(higher, compilation.GetSemanticModel(file)).Distinct())
                yield return $"{file.FilePath} uses {use}";
        }
    }

    // Public types are in the project's namespace, and the others in their folder's.
    private static string MisplacedType(string project, SyntaxTree file)
    {
        foreach (MemberDeclarationSyntax type in Types(file))
        {
            bool isAtRoot = type.Modifiers.Any(SyntaxKind.PublicKeyword) || Folder(file) == ".";
            string expected = isAtRoot ? $"Uwb.Sdr.{project}" : $"Uwb.Sdr.{project}.{Folder(file).Replace('/', '.')}";
            if (((BaseNamespaceDeclarationSyntax)type.Parent).Name.ToString() != expected)
                return $"{file.FilePath} should be in {expected}";
        }

        return null;
    }

    // Binding is slow, so it is asked only about the names that a higher folder's types and extension methods have.
    private static IEnumerable<string> UsesOf(SyntaxTree[] higher, SemanticModel model)
    {
        BaseTypeDeclarationSyntax[] types = [.. higher.SelectMany(Types).OfType<BaseTypeDeclarationSyntax>()];
        IEnumerable<MethodDeclarationSyntax> extensions = types.SelectMany(type => type.ChildNodes().OfType<MethodDeclarationSyntax>())
            .Where(method => method.ParameterList.Parameters.FirstOrDefault()?.Modifiers.Any(SyntaxKind.ThisKeyword) == true);
        HashSet<string> names = [.. types.Select(type => type.Identifier.Text), .. extensions.Select(method => method.Identifier.Text)];
        foreach (SimpleNameSyntax name in model.SyntaxTree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>())
        {
            if (!names.Contains(name.Identifier.Text))
                continue;
            ISymbol symbol = model.GetSymbolInfo(name).Symbol;
            SyntaxTree home = symbol is { Kind: not SymbolKind.Namespace, Locations: [var place, ..] } ? place.SourceTree : null;
            if (higher.Contains(home))
                yield return $"{name.Identifier.Text}, which is in the higher folder {Folder(home)}";
        }
    }
}
